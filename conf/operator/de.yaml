_target_: usea.operators.DE
variant: best/2  # or rand/1, rand/2, best/1, current-to-best/1
F: 0.5
Cr: 0.9
repair: midpoint  # or clip, reflect
mutation: false
