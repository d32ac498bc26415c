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
