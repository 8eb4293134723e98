# A point for each row of the table, at each alpha.
experiments:
  materials:
    task: solve
    cases: materials.csv
    grid:
      alpha: {from: 0.5, to: 1, count: 6}
