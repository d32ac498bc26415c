description: USEA+, our Optuna sampler and their peers on spaces that branch; needs the extras peers and hebo (for torch)
sweeps:
  - algorithm=usea_plus,optuna,optuna_gp,random problem=conditional budget=60 seeds=10
  - algorithm=optuna algorithm.sampler=usea problem=conditional budget=60 seeds=10
