_target_: usea.operators.GA
beta1: 1.0
beta2: 0.8
selection: tournament  # or uniform
crossover_index: 20.0
mutation_index: 20.0
