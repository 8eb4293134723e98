# Fit a batch of specimens, here synthetic ones. Paths are relative to this file.
experiments:
  specimens:
    task: fit
    grid:
      file: synthetic_*.csv
