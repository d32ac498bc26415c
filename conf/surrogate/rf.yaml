_target_: usea.surrogates.RandomForest
trees: 100
min_leaf: 3
