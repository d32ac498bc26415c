# K-RVEA, for several objectives without constraints.
_target_: usea_baselines.ddmtolab.solve
_version_: 1
method: K_RVEA
start_share: 0.5  # its own start design would take the whole of a small budget
options: {}
