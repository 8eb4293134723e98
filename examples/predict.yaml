# Fit two synthetic specimens, and predict from the fits.
experiments:
  fits:
    task: fit
    grid:
      file: [synthetic_profiles.csv, synthetic_classical.csv]
  depths:
    task: predict.py:front_depth
    cases: {table_of: fits, columns: [file, verdict, alpha, m, diffusivity]}
    grid:
      hours: [1, 6, 24, 72, 168]
