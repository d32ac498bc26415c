_target_: usea.surrogates.sklearn_forest
trees: 100
min_leaf: 3
