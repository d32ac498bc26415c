# `lzg_shifted`, turned about the optimum by a random rotation that depends on the seed.
_target_: usea.problems.classic
name:
  - Ellipsoid-rotated
  - Rosenbrock-rotated
  - Ackley-rotated
  - Griewank-rotated
