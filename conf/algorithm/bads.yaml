_target_: usea_baselines.bads.solve
_version_: 2
