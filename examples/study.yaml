# A function of one's own. Ten cells are too few for m = 0.1, and the table records that.
license: CC-BY-4.0
experiments:
  gaps:
    task: study.py:front_gap
    grid:
      alpha: [0.5, 1]
      m: [0.1, 0.5, 1, 2, 5, 10]
      n: 10
    on_failure: record
