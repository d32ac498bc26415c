_target_: usea_baselines.dycors.solve
_version_: 2
shortcuts: true  # faster, with the same points
