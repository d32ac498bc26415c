_target_: usea.rules.Nearest
