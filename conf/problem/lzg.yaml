_target_: usea.problems.classic
name:
  - Ellipsoid
  - Rosenbrock
  - Ackley
  - Griewank
