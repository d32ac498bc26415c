# Our version of FCPS-CoDE, with CoDE's own reflection at the bounds.
_target_: usea_baselines.fcps.solve
_version_: 1
population: 30
# No source confirms the next three; these come closest to the published column.
candidates: 12  # M
neighbours: 30  # K
good_share: 0.5  # of the population, labelled 1
third: current-to-best/1  # or current-to-rand/1, as in CoDE itself
