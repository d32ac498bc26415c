# Our version of EDA/LS. Its Powell stage never fires within 500 evaluations.
_target_: usea_baselines.edals.solve
_version_: 1
population: 30
bins: 15
window: 50  # generations between Powell stages, at least
