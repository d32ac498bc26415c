# The BayesianOptimization toolkit, with sequential domain reduction, which `bot_fast` lacks by default.
_target_: usea_baselines.bot.solve
_version_: 1
domain_reduction: true
min_window: 0.05  # share of the box. At the library's default the window collapses
shortcuts: true  # faster, and equal up to rounding
