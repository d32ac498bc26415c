# scikit-optimize with `gp_hedge`, otherwise at its defaults.
_target_: usea_baselines.skopt.solve
_version_: 1
model: auto  # gp below 50 variables, else rf
