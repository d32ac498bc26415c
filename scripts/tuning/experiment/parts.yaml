# usea --config-dir scripts/tuning experiment=parts first_seed=4001 output=results/tuning
description: USEA+ without each of its parts, on generated functions
sweeps:
  - algorithm=usea_plus algorithm.without=null,global,basins problem=landscapes budget=60 seeds=20
  - algorithm=usea_plus algorithm.without=null,restarts problem=basins dim=10 budget=500 seeds=20
  - >-
    algorithm=usea_plus problem=bowls,funnels dim=15 budget=300 seeds=4
    algorithm.without=null,newton,gaussian,jumps,quadratic,additive,noise,warp,metric,bandit
  - algorithm=usea_plus algorithm.without=null,jumps,additive problem=sums dim=15 budget=300 seeds=20
