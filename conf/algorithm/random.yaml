_target_: usea_baselines.random.solve
_version_: 1
