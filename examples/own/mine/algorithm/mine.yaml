_target_: hill_climber.solve
_display_name_: Hill climber  # in tables and figures
step: 0.1
