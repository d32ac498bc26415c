_target_: usea.problems.conditional
name: [Tree, Branches, Coating, Section, Classifier-cancer, Regressor-diabetes]
