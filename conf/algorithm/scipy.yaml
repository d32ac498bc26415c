_target_: usea_baselines.scipy.solve
_version_: 1
method: powell  # any bounded method of scipy.optimize
options: {}  # for the method, as in +algorithm.options.adaptive=true
