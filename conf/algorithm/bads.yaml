# PyBADS. Under noise it spends four evaluations on one point, and gets the values divided by their deviation there.
# We then also cut its start design of 32 points to a quarter of the budget.
_target_: usea_baselines.bads.solve
_version_: 3
