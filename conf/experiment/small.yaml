description: USEA+ and its peers on few evaluations; needs the extras peers and hebo (for torch)
sweeps:
  - >-
    budget=20 problem=gramacy_lee
    algorithm=usea_plus,optuna_gp,hebo_fast,bads,dycors,optuna,cobyqa seeds=20
  - >-
    budget=30 problem=branin,six_hump_camel
    algorithm=usea_plus,optuna_gp,hebo_fast,bads,dycors,optuna,cobyqa seeds=20
  - >-
    budget=40 problem=goldstein_price,hartmann_3
    algorithm=usea_plus,optuna_gp,hebo_fast,bads,dycors,optuna,cobyqa seeds=20
  - >-
    budget=60 problem=styblinski_tang_4,hartmann_6,branin_among_10
    algorithm=usea_plus,optuna_gp,hebo_fast,bads,dycors,optuna,cobyqa seeds=20
  - >-
    budget=80 problem=eggholder,ackley_5,hartmann_6_among_30
    algorithm=usea_plus,optuna_gp,hebo_fast,bads,dycors,optuna,cobyqa seeds=20
  - >-
    budget=100 problem=shekel_5,michalewicz_5,levy_10
    algorithm=usea_plus,optuna_gp,hebo_fast,bads,dycors,optuna,cobyqa seeds=20
