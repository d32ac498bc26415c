# usea --config-dir scripts/tuning experiment=parts first_seed=8001 output=results/tuning
# The rule: a part must pay significantly on one of its groups.
description: USEA+ without each of its parts, on generated functions
sweeps:
  - algorithm=usea_plus algorithm.without=null,jumps,additive,lines,bandit problem=sums dim=15 budget=300 seeds=20
  - algorithm=usea_plus algorithm.without=null,jumps,additive problem=coupled dim=15 budget=300 seeds=30
  - algorithm=usea_plus algorithm.without=null,jumps,additive,bandit problem=mixtures dim=15 budget=300 seeds=20
  - >-
    algorithm=usea_plus problem=funnels dim=15 budget=400 seeds=8
    algorithm.without=null,jumps,additive,gaussian,probes,trend,zoom,noise,warp,bandit
  - algorithm=usea_plus algorithm.without=null,global,basins problem=landscapes budget=60 seeds=100
  - algorithm=usea_plus algorithm.without=null,restarts problem=basins dim=10 budget=500 seeds=60
  - algorithm=usea_plus algorithm.without=null,newton,gaussian,metric,bandit problem=bowls dim=15 budget=400 seeds=8
  - algorithm=usea_plus algorithm.without=null,newton,quadratic problem=quadratics dim=15 budget=200 seeds=10
  - algorithm=usea_plus algorithm.without=null,gaussian,metric,bandit problem=slopes budget=500 seeds=8
  - algorithm=usea_plus algorithm.without=null,gaussian,zoom problem=fractals budget=500 seeds=15
