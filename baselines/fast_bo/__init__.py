"""Our own fast versions of HEBO, Skopt and BOT. docs/fast-bo.md holds them against the libraries.

What they share with those:

- HEBO starts with n + 1 Sobol points. Its GP is Matérn 3/2 with priors, on power-transformed values, fitted by 100
  Langevin steps; from 50 variables it has 20 full trees. It takes a random point of the Pareto set of three
  acquisitions, found by 100 generations of NSGA-II.
- Skopt starts with 10 random points. Its GP is Matérn 5/2 with noise, by maximum likelihood from 3 starts; from 50
  variables it has 100 trees with 3 points a leaf. Hedge chooses among three acquisitions, each over 10,000 candidates
  and, for the GP, 5 descents.
- BOT starts with 5 random points. Its GP is Matérn 5/2 with one length scale, from 6 starts. Its confidence bound gets
  10,000 candidates and 10 descents.

Their shortcuts, besides rarer refits:

- HEBO's NSGA-II is compiled and works in float32. It drops a child that copies one of its parents, where pymoo drops a
  copy of any member. The normal distribution is exact down to six deviations, where the library's float32 has lost its
  digits from about four.
- Past 40 points Skopt's GP is refitted only from the first of the library's three starts, its default, which mostly
  wins. Its forest regrows only the oldest trees, so that none is older than 5% of the points.
- In Skopt and BOT all candidates get a mean and an estimated deviation, and only the best 100 for each acquisition get
  exact ones. The descents are a projected L-BFGS of our own, run side by side.
- BOT's descents have analytic gradients and at most 25 iterations. The library takes finite differences, and discards a
  descent that ends abnormally.

One thing looks like a fault. Skopt takes its variance from the inverse of a nearly singular matrix, and late in a run
on a smooth function the rounding error exceeds the variance a hundredfold. That steers its search, so our descents use
the same formula, unless `rounding` is false.
"""
