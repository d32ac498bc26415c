# pymoo's NSGA-II, for several objectives.
_target_: usea_baselines.fronts.nsga2
_version_: 1
population: 20
