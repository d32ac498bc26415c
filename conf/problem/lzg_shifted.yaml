_target_: usea.problems.classic
name:
  - Ellipsoid-shifted
  - Rosenbrock-shifted
  - Ackley-shifted
  - Griewank-shifted
