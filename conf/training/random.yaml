_target_: usea.rules.Random
