_target_: usea_baselines.dycors.solve
_version_: 1
shortcuts: true  # faster, with the same points
