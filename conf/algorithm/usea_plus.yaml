# This project's own extension of USEA.
_target_: usea.USEAPlus
_version_: 10
without: null  # a part, or a list of parts, to switch off for an ablation
