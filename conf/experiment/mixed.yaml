description: USEA+ and its peers on integers and categories; needs the extras peers, suites and hebo (for torch)
sweeps:
  - algorithm=usea_plus,optuna,optuna_gp,random problem=mixed budget=100 seeds=10
