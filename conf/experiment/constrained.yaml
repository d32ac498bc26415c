description: USEA+ and its peers under simulated constraints; needs the extras peers, suites and hebo (for torch)
sweeps:
  - algorithm=usea_plus,cobyqa,optuna problem=constrained budget=100,500 seeds=10
  - algorithm=optuna_gp problem=constrained budget=100 seeds=10
