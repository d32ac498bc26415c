# PyBADS. Under noise it spends four evaluations on one point, and gets the values divided by their deviation there.
_target_: usea_baselines.bads.solve
_version_: 2
