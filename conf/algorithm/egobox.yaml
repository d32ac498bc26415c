# EGObox: expected hypervolume improvement for two or three objectives, and ParEGO for more.
_target_: usea_baselines.fronts.egobox
_version_: 1
options: {}
