# An atlas of fronts over alpha, m and the three boundaries.
experiments:
  atlas:
    task: solve
    grid:
      boundary: [dirichlet, neumann, robin]
      alpha: {from: 0.1, to: 1, count: 10}
      m: {from: 0.5, to: 100, count: 40, spacing: log}
    split_by: [boundary]
