# soogo's DYCORS. Version 2.1.0 moves all coordinates at every step, so we set the schedule of Regis and Shoemaker's
# paper instead. All else is its default.
_target_: usea_baselines.dycors.solve
_version_: 2
shortcuts: true  # faster, and equal up to rounding
