_target_: usea_baselines.nomad.solve
_version_: 1
options: {}  # NOMAD's own parameters, such as DIRECTION_TYPE
