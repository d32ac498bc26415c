_target_: usea_baselines.nomad.solve
_version_: 2
options: {}  # NOMAD's own parameters, such as DIRECTION_TYPE
