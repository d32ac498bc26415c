# usea --config-dir scripts/tuning experiment=parts first_seed=8001 output=results/parts
# A part pays if the error without it is significantly larger, on applied_train or on a group that it is meant for.
description: USEA+ without each of its parts, on applied_train and on the generated functions that the part is meant for
sweeps:
  - algorithm=usea_plus algorithm.without=null,jumps,lines problem=sums,coupled,mixtures dim=15 budget=300 seeds=20
  - algorithm=usea_plus algorithm.without=null,probes,trend,noise,warp problem=funnels dim=15 budget=400 seeds=8
  - algorithm=usea_plus algorithm.without=null,global problem=landscapes budget=60 seeds=100
  - algorithm=usea_plus algorithm.without=null,restarts problem=basins dim=10 budget=500 seeds=60
  - algorithm=usea_plus algorithm.without=null,newton,gaussian,metric problem=bowls dim=15 budget=400 seeds=8
  - algorithm=usea_plus algorithm.without=null,newton,quadratic problem=quadratics dim=15 budget=200 seeds=10
  - algorithm=usea_plus algorithm.without=null,gaussian,metric,zoom problem=slopes,fractals budget=500 seeds=8
  - >-
    algorithm=usea_plus budget=30 seeds=6
    algorithm.without=null,newton,gaussian,jumps,probes,global,lines,trend,zoom,restarts,quadratic,noise,warp,metric
    problem=helical_spring,aircraft_wing,aircraft_wing_noisy,euler_beam,euler_beam_noisy,euler_beam_shapes,glmnet_5970,glmnet_6766
  - >-
    algorithm=usea_plus budget=50 seeds=6
    algorithm.without=null,newton,gaussian,jumps,probes,global,lines,trend,zoom,restarts,quadratic,noise,warp,metric
    problem=vessel_gauges,thrust_bearing,reactor_network,clutch_brake,cone_pulley,satellite,gear_train,network_cell,injector,injector_noisy,rpart_5636,rpart_5859,nanoparticles,nanoparticles_noisy,printer,printer_noisy,barrel,barrel_noisy
  - >-
    algorithm=usea_plus budget=100 seeds=6
    algorithm.without=null,newton,gaussian,jumps,probes,global,lines,trend,zoom,restarts,quadratic,noise,warp,metric
    problem=reducer_teeth,heat_exchanger,gripper,ten_bar_truss,cantilever,cantilever_sizes,platform,batch_plant,planetary_gears,reactivity,reactivity_noisy
  - >-
    algorithm=usea_plus budget=200 seeds=6
    algorithm.without=null,newton,gaussian,jumps,probes,global,lines,trend,zoom,restarts,quadratic,noise,warp,metric
    problem=refrigeration,gear_box,separation,xgboost_5971,xgboost_6767
