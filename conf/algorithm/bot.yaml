_target_: usea_baselines.bot.solve
_version_: 1
domain_reduction: true
min_window: 0.05  # share of the box
shortcuts: true  # faster, with the same points
