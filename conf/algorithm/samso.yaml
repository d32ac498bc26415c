# Our version of SAMSO as its authors describe it, with an RBF on the scaled box.
_target_: usea_baselines.samso.solve
_version_: 1
population: null  # 40, or 80 above 50 variables
kernel: cubic  # or multiquadric
