_target_: usea.surrogates.Classifier
estimator: null  # fuzzy nearest neighbours; or any classifier, with a _target_ of its own
good_share: 0.3
