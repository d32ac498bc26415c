# BoTorch's default Gaussian process with log expected improvement, in our loop. Under noise it takes the noisy form.
_target_: usea_baselines.botorch.solve
_version_: 2
start: 5  # points of a Sobol sequence
restarts: 20  # of the search for the next point
samples: 1024  # from which those start
