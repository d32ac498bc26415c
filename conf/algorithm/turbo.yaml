# Our version of TuRBO-1, on BoTorch's Gaussian process.
_target_: usea_baselines.turbo.solve
_version_: 2
batch: 10  # points from each fit
fit_steps: 10  # of L-BFGS-B, at most, from the last fit
