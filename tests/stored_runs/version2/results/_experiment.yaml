# A run stored in format version 2. Never regenerate it: every later release must open it as it is.
license: CC-BY-4.0
experiments:
  gaps:
    task: study.py:front_gap
    grid: {alpha: 1, m: [0.1, 2], n: 10}
    split_by: [m]
    on_failure: record
  materials:
    task: solve
    cases: materials.csv
    grid: {alpha: 0.5}
