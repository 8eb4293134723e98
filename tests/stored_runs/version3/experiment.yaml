# A run stored in format version 3. Never regenerate it: every later release must open it as it is.
license: CC-BY-4.0
experiments:
  fronts:
    task: solve
    grid: {alpha: [0.5, 1], m: 2}
    split_by: [alpha]
  depths:
    task: study.py:depth
    cases: {table_of: fronts, columns: [alpha, front]}
    needs: [time.txt]
    on_failure: record
    timeout: 60
  deepest:
    task: study.py:deepest
    grid: {file: {table_of: depths}}
