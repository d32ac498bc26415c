# `lzg` with the optimum moved by up to 40% of the half-width in each variable. The offset depends on the seed, and is
# the same for every algorithm.
_target_: usea.problems.classic
name:
  - Ellipsoid-shifted
  - Rosenbrock-shifted
  - Ackley-shifted
  - Griewank-shifted
