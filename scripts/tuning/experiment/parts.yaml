# usea --config-dir scripts/tuning experiment=parts first_seed=2001 output=results/tuning
description: USEA+ without each of its parts, on generated functions
sweeps:
  - algorithm=usea_plus algorithm.without=null,global,basins problem=landscapes budget=60 seeds=10
  - >-
    algorithm=usea_plus problem=funnels dim=10 budget=500 seeds=2
    algorithm.without=null,newton,gaussian,coordinates,jumps,eda,unevaluated,quadratic,additive,noise,warp,metric,bandit,restarts
