# usea --config-dir scripts/tuning experiment=parts first_seed=6001 output=results/tuning
description: USEA+ without each of its parts, on generated functions
sweeps:
  - algorithm=usea_plus algorithm.without=null,global,basins,remainder problem=landscapes budget=60 seeds=60
  - algorithm=usea_plus algorithm.without=null,restarts,basins problem=basins dim=10 budget=500 seeds=30
  - algorithm=usea_plus algorithm.without=null,newton,gaussian,metric,remainder,bandit problem=bowls dim=15 budget=400 seeds=8
  - >-
    algorithm=usea_plus problem=funnels dim=15 budget=400 seeds=8
    algorithm.without=null,gaussian,probes,trend,zoom,noise,warp,remainder,bandit
  - algorithm=usea_plus algorithm.without=null,jumps,additive,lines,remainder,bandit problem=sums dim=15 budget=300 seeds=20
  - algorithm=usea_plus algorithm.without=null,newton,quadratic problem=quadratics dim=15 budget=200 seeds=10
  - algorithm=usea_plus algorithm.without=null,gaussian,metric,remainder,bandit problem=slopes budget=500 seeds=8
  - algorithm=usea_plus algorithm.without=null,gaussian,zoom problem=fractals budget=500 seeds=15
  - algorithm=usea_plus algorithm.without=null,remainder,bandit problem=mixtures dim=15 budget=300 seeds=20
