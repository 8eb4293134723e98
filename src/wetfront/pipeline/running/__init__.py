"""Running a plan through Snakemake, here or on Slurm, and checking what it left."""
