_target_: usea.surrogates.Relation
estimator: null  # a small forest; or any classifier, with a _target_ of its own
pairs: 1000  # null: all
opponents: 10  # null: all
good_share: null  # a share: pairs are labelled by their classes
