keep: 2  # this many of the deepest fronts

wetfront:  # an experiment file
  experiments:
    fronts:
      task: solve
      grid: {alpha: [0.5, 1], m: [1, 2, 4], rtol: 1e-10}
