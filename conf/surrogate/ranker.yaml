_target_: usea.surrogates.Ranker
penalty: 0.01
