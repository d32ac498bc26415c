# Our own fast version of HEBO. `hebo` is the library.
_target_: usea_baselines.fast_bo.hebo.solve
_version_: 1
model: auto  # gp below 50 variables, else rf
batch: 1  # suggestions a step
warp: true  # the power transform of the values
refit_share: 0.05  # how much the points grow between two fits of the GP; 0 fits at every step
