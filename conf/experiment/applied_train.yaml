description: USEA+ and each peer that can take them on the suite applied_train; needs the extras applied, peers and rivals
sweeps:
  - >-
    budget=30 seeds=10 algorithm=usea_plus,dycors,cobyqa,samso,nomad,autosaea,bads,optuna_gp,botorch
    problem=aircraft_wing,aircraft_wing_noisy,euler_beam,euler_beam_noisy,glmnet_5970,glmnet_6766
  - >-
    budget=50 seeds=10 algorithm=usea_plus,dycors,cobyqa,samso,nomad,autosaea,bads,optuna_gp,botorch
    problem=injector,injector_noisy,rpart_5636,rpart_5859,nanoparticles,nanoparticles_noisy,printer,printer_noisy
  - >-
    budget=50 seeds=10 algorithm=usea_plus,dycors,cobyqa,samso,nomad,autosaea,bads,optuna_gp,botorch
    problem=barrel,barrel_noisy
  - >-
    budget=100 seeds=10 algorithm=usea_plus,dycors,cobyqa,samso,nomad,autosaea,bads,optuna_gp
    problem=reactivity,reactivity_noisy
  - >-
    budget=200 seeds=10 algorithm=usea_plus,dycors,cobyqa,samso,nomad,autosaea,bads,optuna_gp
    problem=separation,xgboost_5971,xgboost_6767
  - >-
    budget=50 seeds=10 algorithm=usea_plus,cobyqa,nomad,optuna_gp
    problem=thrust_bearing,reactor_network,clutch_brake,cone_pulley,satellite
  - >-
    budget=100 seeds=10 algorithm=usea_plus,cobyqa,nomad,optuna_gp
    problem=heat_exchanger,gripper,ten_bar_truss,cantilever,platform
  - >-
    budget=200 seeds=10 algorithm=usea_plus,cobyqa,nomad,optuna_gp
    problem=refrigeration
  - >-
    budget=30 seeds=10 algorithm=usea_plus,nomad,optuna_gp
    problem=helical_spring,euler_beam_shapes
  - >-
    budget=50 seeds=10 algorithm=usea_plus,nomad,optuna_gp
    problem=vessel_gauges,gear_train,network_cell
  - >-
    budget=100 seeds=10 algorithm=usea_plus,nomad,optuna_gp
    problem=reducer_teeth,cantilever_sizes,batch_plant,planetary_gears
  - >-
    budget=200 seeds=10 algorithm=usea_plus,nomad,optuna_gp
    problem=gear_box
