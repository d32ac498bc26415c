_target_: hill_climber.solve
step: 0.1
