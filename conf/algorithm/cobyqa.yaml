_target_: usea_baselines.cobyqa.solve
_version_: 2
radius: 0.2  # first trust region, as a share of the box
