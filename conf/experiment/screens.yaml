description: USEA+ and its peers on measured screens; needs the extras screens, peers and rivals
sweeps:
  - algorithm=usea_plus,optuna,random problem=screens budget=25 seeds=20
  - algorithm=optuna_gp,baybe problem=screens budget=25 seeds=5
