# scipy's trust-region reflective method, for problems with residuals.
_target_: usea_baselines.least_squares.scipy
_version_: 1
options: {}  # for scipy.optimize.least_squares, such as x_scale
