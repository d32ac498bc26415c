# DFO-LS, for problems with residuals.
_target_: usea_baselines.least_squares.dfols
_version_: 1
options: {}  # for dfols.solve, such as rhobeg
