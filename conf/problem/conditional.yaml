# Problems whose variables exist only on some branches: four of our own making, and two choices among scikit-learn's
# models.
_target_: usea.problems.conditional
name: [Tree, Branches, Coating, Section, Classifier-cancer, Regressor-diabetes]
