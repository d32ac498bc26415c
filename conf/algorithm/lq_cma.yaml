# lq-CMA-ES, through `cma`.
_target_: usea_baselines.lq_cma.solve
_version_: 3
sigma: 0.2  # first step size, as a share of the box
