description: USEA+ and each peer that can take them on the suite applied_test; needs the extras applied, peers and rivals
sweeps:
  - >-
    budget=30 seeds=10 algorithm=usea_plus,dycors,cobyqa,samso,nomad,autosaea,bads,optuna_gp,botorch
    problem=allison,allison_noisy,perovskite,perovskite_noisy
  - >-
    budget=50 seeds=10 algorithm=usea_plus,dycors,cobyqa,samso,nomad,autosaea,bads,optuna_gp,botorch
    problem=conductor,conductor_noisy
  - >-
    budget=100 seeds=10 algorithm=usea_plus,dycors,cobyqa,samso,nomad,autosaea,bads,optuna_gp
    problem=wing_weight,wing_weight_noisy,exchanger_network,exchanger_network_noisy,svm_5527,ranger_5965,ranger_7609
  - >-
    budget=100 seeds=10 algorithm=usea_plus,dycors,cobyqa,samso,nomad,autosaea,bads,optuna_gp
    problem=mlp_adult,mlp_airlines
  - >-
    budget=200 seeds=10 algorithm=usea_plus,dycors,cobyqa,samso,nomad,autosaea,bads,optuna_gp
    problem=inverter_penalised,rover,microgrid
  - >-
    budget=30 seeds=10 algorithm=usea_plus,cobyqa,nomad,optuna_gp
    problem=three_bar_truss,sellar
  - >-
    budget=50 seeds=10 algorithm=usea_plus,cobyqa,nomad,optuna_gp
    problem=compressor
  - >-
    budget=100 seeds=10 algorithm=usea_plus,cobyqa,nomad,optuna_gp
    problem=alkylation,pooling,rolling_bearing,car_impact
  - >-
    budget=200 seeds=10 algorithm=usea_plus,cobyqa,nomad,optuna_gp
    problem=inverter,feed_ration
  - >-
    budget=30 seeds=10 algorithm=usea_plus,nomad,optuna_gp
    problem=concrete_beam,hybrid_perovskite
  - >-
    budget=100 seeds=10 algorithm=usea_plus,nomad,optuna_gp
    problem=car_materials,two_reactors
  - >-
    budget=200 seeds=10 algorithm=usea_plus,nomad,optuna_gp
    problem=pest_control
  - budget=30 seeds=5 algorithm=ax problem=allison,allison_noisy,perovskite,perovskite_noisy
  - budget=30 seeds=5 algorithm=ax problem=three_bar_truss,sellar,concrete_beam,hybrid_perovskite
  - budget=50 seeds=5 algorithm=ax problem=conductor,conductor_noisy,compressor
