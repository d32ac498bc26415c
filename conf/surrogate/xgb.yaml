_target_: usea.surrogates.XGBoost
rounds: 100
tree_method: exact  # the library's default is hist
