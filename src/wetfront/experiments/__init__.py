"""An experiment is a task, a grid and the axes to split by: grid → jobs → parquet."""
