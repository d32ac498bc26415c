# USEA+ with a simpler use of an earlier study or a cheap level.
_target_: usea_baselines.warm_start.solve
_version_: 10  # that of usea_plus
use: best  # start from the source's best point; or fixed, or nothing
