# Every grid of the paper. docs/reference/experiments.md describes the format.
version: 1
paper: true  # lay these experiments out in paper_figures/

experiments:
  exponents:  # Table 1
    task: exponents
    grid:
      alpha: 0.5
      m: 2
      boundary: &boundaries [dirichlet, neumann, robin]
      method: trapezoid
      n: 1000

  constant_solution:  # Table 2
    task: constant_solution
    grid: &table2
      m: [1, 2, 10, 100]
      gamma: [0, 0.5, 1.4142135623730951, 3.141592653589793]
      n: 10

  sine_orders:  # Table 3
    task: sine_order
    grid:
      m: &table3 [1, 5, 10, 15, 20, 50, 100]
      method: [trapezoid, rectangle]
      start: &starts [step, limit]
      n: 100
    split_by: [m]

  critical_m:  # Table 4
    task: critical_m
    grid:
      alpha: &table4 [0.99, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.01]
      n: 100

  porous_orders:  # Table 5. The paper states no base N; this is the one of Table 3.
    task: porous_order
    grid:
      alpha: &alphas5 [0.1, 0.3, 0.5, 0.7, 0.9, 0.99]
      m: &ms5 [1, 3, 5, 7, 10, 15]
      start: *starts
      n: 100
    split_by: [alpha]

  front_error:  # Table 6
    task: front_error
    grid:
      alpha: 1
      m: 2
      n: [10, 20, 50, 100, 200, 500, 1500]
      start: *starts
    split_by: [n]

  profiles:  # Figure 1
    task: profile
    grid:
      alpha: 0.5
      m: 2
      boundary: *boundaries
      points: 201

  fronts:  # Figure 2. The paper does not state its values of alpha.
    task: large_m
    grid:
      boundary: *boundaries
      alpha: [0.1, 0.5, 0.75, 1]
      m: {from: 1, to: 100, count: 41, spacing: log}

  finite_differences:  # Section 4.4
    task: finite_differences
    grid:
      alpha: 0.5
      m: 2
      variant: [linearised, iterated]
      n: [50, 100, 200, 400, 800]
    split_by: [variant]

  flux_boundaries:  # the same on the other two boundaries
    task: finite_differences
    grid:
      alpha: 0.5
      m: 2
      boundary: [neumann, robin]
      variant: iterated
      n: [50, 100, 200, 400]

  marching_cost:  # Section 4.4
    task: cost
    grid:
      alpha: 0.5
      m: 2
      method: [rectangle, trapezoid]
      n: [10, 20, 50, 100, 200, 400, 800, 1600, 3200]

  spectral_cost:
    task: cost
    grid:
      alpha: 0.5
      m: 2
      method: spectral
      n: [3, 4, 6, 8, 10, 12, 14]

  solution_bounds:  # Theorem 1
    task: solution_bounds
    grid:
      boundary: *boundaries
      alpha: [0.1, 0.3, 0.5, 0.7, 0.9, 1]
      m: [1, 2, 7, 20]
      reach: [0.1, 0.5, 0.9]

  gronwall:  # Lemma 1
    task: gronwall
    grid:
      mu: [0.5, 1, 2.5]
      n: 10000

  discrete_bounds:  # Lemma 2
    task: discrete_bounds
    grid:
      boundary: *boundaries
      method: [trapezoid, rectangle]
      alpha: [0.1, 0.5, 0.9, 1]
      m: [1, 2, 7, 20]
      n: 100
      reach: 0.9

  guaranteed_order:  # Theorem 2
    task: guaranteed_order
    grid:
      boundary: *boundaries
      alpha: [0.1, 0.5, 0.9]
      m: [1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20]
      n: 50

  naive_rectangle:  # Section 3.1
    task: constant_solution
    grid:
      gamma: 0.5
      m: 2
      method: [naive, rectangle]
      n: [10, 20, 50, 100, 200, 500, 1000]

  large_m:  # Section 4.3
    task: large_m
    grid:
      boundary: *boundaries
      alpha: [0.1, 0.5, 1]
      m: [10, 100, 1000]

  front_slopes:  # Table 6 for other m
    task: front_error
    grid:
      alpha: 1
      m: [1, 2, 3, 5, 7, 10, 20, 100]
      n: [10, 20, 50, 100, 200, 400]  # at large m only the coarse grids err above rounding
      start: *starts

  # The rest explain where we differ from the paper. The report does without any that you remove.

  authors_quadrature:  # Table 2, by the authors' quadrature as we infer it
    task: as_authors
    grid: *table2

  sine_readings:  # Table 3, had the kernel lost its square
    task: sine_reading
    grid:
      m: *table3
      start: *starts
      n: 100

  odd_base:  # Table 3, from an odd base
    task: sine_order
    grid:
      m: *table3
      start: step
      n: 101

  printed_mu:  # Table 4: the values of m are the printed m0
    task: mu
    grid:
      alpha: *table4
      m: [1.10, 1.14, 1.19, 1.25, 1.28, 1.35, 1.66, 1.98, 2.31, 2.62, 2.84]
      n: 100

  authors_kernel:  # Table 5, with the slip in the kernel that we infer
    task: slipped_order
    grid: {alpha: *alphas5, m: *ms5, start: step, n: 200}

  without_slip:  # a control: the same with the printed kernel
    task: porous_order
    grid: {alpha: *alphas5, m: *ms5, start: step, n: 200}

  other_bases:  # a control: the slip from other bases
    task: slipped_order
    grid: {alpha: *alphas5, m: *ms5, start: step, n: [150, 250]}
    split_by: [n]

  slipped_fronts:  # how far the slip would move a front
    task: slipped_front
    grid:
      alpha: [0.1, 0.5, 0.9]
      m: 2

  scheme_variants:  # Table 6, by 15 ways to start and to pair the cells
    task: scheme_variants
    grid:
      m: 2
      n: [10, 20, 50, 100, 200, 500]
