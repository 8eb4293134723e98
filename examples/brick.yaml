# Profiles at t = 1 s in metres, for a brick-like m under a steady inflow. The values are invented.
experiments:
  brick:
    task: profile
    grid:
      alpha: [0.7, 0.85, 1]
      m: 7
      diffusivity: 2e-6
      boundary: neumann
      flux: [1e-7, 1e-6]
