_target_: usea.rules.Distance
weight: 0.5  # of the distance; the rank has the rest
