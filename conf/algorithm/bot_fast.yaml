# Our own fast version of the BayesianOptimization toolkit. `bot` is the library.
_target_: usea_baselines.fast_bo.bot.solve
_version_: 1
domain_reduction: false
min_window: 0.05  # share of the box
starts: best  # or random, as in the library's version 1.4
refit_share: 0.05  # how much the points grow between two fits of the GP; 0 fits at every step
