# Six soils, wetted from their residual moisture to saturation, in centimetres and days.
# The parameters are the class means of HYDRUS's soil catalogue (Carsel and Parrish, 1988), as the
# package pedon lists them. They were measured for α = 1; below that, ks is read as cm/day^α.
experiments:
  soils:
    task: solve_general
    cases: soils.csv
    grid:
      law: van-genuchten
      alpha: {from: 0.5, to: 1, count: 6}
