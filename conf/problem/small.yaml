# 14 classic functions with several minima and 1-10 variables that matter, two of them among idle ones. The seed
# shuffles the variables, and moves each side of the box up to 40% of the way to the optimum. Values are distances
# above it. The preset `small` gives each a budget of 20-100.
_target_: usea.problems.small
name:
  - Gramacy-Lee
  - Branin
  - Six-hump-camel
  - Goldstein-Price
  - Eggholder
  - Hartmann-3
  - Shekel-5
  - Styblinski-Tang-4
  - Michalewicz-5
  - Ackley-5
  - Hartmann-6
  - Levy-10
  - Branin-among-10
  - Hartmann-6-among-30
