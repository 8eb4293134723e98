# A run stored in format version 1. Never regenerate it: every later release must open it as it is.
version: 1
experiments:
  fronts:
    task: solve
    grid: {alpha: [0.5, 1], m: [1, 2]}
    split_by: [alpha]
  specimen:
    task: fit
    grid: {file: synthetic_uptake.csv}
