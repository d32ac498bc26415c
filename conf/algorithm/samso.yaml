_target_: usea_baselines.samso.solve
_version_: 1
population: null  # 40, or 80 above 50 variables
kernel: cubic  # or multiquadric
