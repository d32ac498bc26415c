# BayBE's default recommender, for screens, catalogues and earlier studies.
_target_: usea_baselines.baybe.solve
_version_: 2
start: 5  # random points
