# How fast the paper's schemes approach the spectral front.
experiments:
  convergence:
    task: front_error
    grid:
      alpha: 0.75
      m: 7
      boundary: [dirichlet, robin]
      method: [naive, rectangle, trapezoid]
      n: [10, 20, 40, 80, 160, 320, 640]
    split_by: [method]
