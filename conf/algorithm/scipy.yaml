# `direct` and `shgo` always start at the centre, so they get a cube that is warped at random.
_target_: usea_baselines.scipy.solve
_version_: 2
method: powell  # any bounded method of scipy.optimize
options: {}  # for the method, as in +algorithm.options.adaptive=true
