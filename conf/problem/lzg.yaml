# The paper's Ellipsoid, Rosenbrock, Ackley and Griewank.
_target_: usea.problems.classic
name:
  - Ellipsoid
  - Rosenbrock
  - Ackley
  - Griewank
