description: USEA+ and its peers under noise; needs the extras peers and suites
sweeps:
  - algorithm=usea_plus,bads,lq_cma,optuna problem=noisy dim=5,10 budget=200 seeds=10
