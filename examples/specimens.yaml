# Fit a batch of specimens, here synthetic ones. Paths are relative to this file.
experiments:
  specimens:
    task: fit
    grid:
      file: synthetic_*.csv
  weighings: # several specimens in one file
    task: fit
    grid:
      file: weighings.csv
      by: Specimen
