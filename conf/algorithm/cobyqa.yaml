# scipy's COBYQA. It takes simulated constraints, and then gets them and the value divided by their ranges over its
# start design.
_target_: usea_baselines.cobyqa.solve
_version_: 2
radius: 0.2  # first trust region, as a share of the box
