_target_: usea.surrogates.Quadratic
penalty: 0.01
