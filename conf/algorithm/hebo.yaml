# The library HEBO at its defaults.
_target_: usea_baselines.hebo.solve
_version_: 1
model: auto  # gp below 50 variables, else rf
shortcuts: true  # faster, and equal up to rounding
