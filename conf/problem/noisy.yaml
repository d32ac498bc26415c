# Shifted `lzg` and BBOB f1, f7, f14 and f21, with normal noise of 1% (`low`) or 10% (`high`) of the function's
# deviation over its box.
_target_: usea.problems.noisy
name:
  - Ellipsoid-low-noise
  - Ellipsoid-high-noise
  - Rosenbrock-low-noise
  - Rosenbrock-high-noise
  - Ackley-low-noise
  - Ackley-high-noise
  - Griewank-low-noise
  - Griewank-high-noise
  - BBOB-f01-low-noise
  - BBOB-f01-high-noise
  - BBOB-f07-low-noise
  - BBOB-f07-high-noise
  - BBOB-f14-low-noise
  - BBOB-f14-high-noise
  - BBOB-f21-low-noise
  - BBOB-f21-high-noise
