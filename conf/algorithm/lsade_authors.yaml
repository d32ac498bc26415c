# Our version of LSADE (Kůdela and Matoušek, 2023), after a description of its authors' code.
_target_: usea_baselines.lsade.solve
_version_: 1
start: null  # points of the Latin hypercube: 100, or 200 above 50 variables
