_target_: usea.rules.Aged
lifespan: 100  # evaluations
