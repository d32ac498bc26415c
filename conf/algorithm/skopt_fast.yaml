# Our own fast version of scikit-optimize. `skopt` is the library.
_target_: usea_baselines.fast_bo.skopt.solve
_version_: 2
model: auto  # gp below 50 variables, else rf
rounding: true  # keep the rounding error of the library's variance
refit_share: 0.05  # how much the points grow between two fits of the GP, or in the life of a tree
