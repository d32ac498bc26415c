_target_: usea.rules.Best
