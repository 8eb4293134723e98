"""Running on a Slurm cluster."""

# How the executor, inside Snakemake, begins the lines that are meant for the run's driver.
QUEUE, REFUSED = "Slurm's queue: ", "Slurm refuses: "
