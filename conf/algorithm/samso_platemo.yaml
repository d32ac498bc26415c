# Our version of PlatEMO's SAMSO, which the paper ran. `samso` is the method as its authors describe it.
_target_: usea_baselines.samso_platemo.solve
_version_: 1
solver: ldl  # or lu; what stands in for MATLAB's backslash on a singular system
