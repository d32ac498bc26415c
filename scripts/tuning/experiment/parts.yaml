# usea --config-dir scripts/tuning experiment=parts first_seed=8001 output=parts
description: USEA+ without each of its parts, on the generated functions that the part is meant for
sweeps:
  - algorithm=usea_plus algorithm.without=null,jumps,lines problem=sums,coupled,mixtures dim=15 budget=300 seeds=20
  - algorithm=usea_plus algorithm.without=null,probes,trend,noise,warp problem=funnels dim=15 budget=400 seeds=8
  - algorithm=usea_plus algorithm.without=null,global problem=landscapes budget=60 seeds=100
  - algorithm=usea_plus algorithm.without=null,restarts problem=basins dim=10 budget=500 seeds=60
  - algorithm=usea_plus algorithm.without=null,newton,gaussian,metric problem=bowls dim=15 budget=400 seeds=8
  - algorithm=usea_plus algorithm.without=null,newton,quadratic problem=quadratics dim=15 budget=200 seeds=10
  - algorithm=usea_plus algorithm.without=null,gaussian,metric,zoom problem=slopes,fractals budget=500 seeds=8
