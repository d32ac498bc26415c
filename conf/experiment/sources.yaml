description: USEA+ with an earlier study or a cheap level, against simpler uses of those; needs the extras suites and rivals
sweeps:
  - algorithm=usea_plus problem=related,misleading,fidelities budget=15 seeds=5
  - algorithm=warm_start algorithm.use=best,fixed problem=related budget=15 seeds=5
  - algorithm=warm_start algorithm.use=nothing problem=misleading budget=15 seeds=5
  - algorithm=warm_start algorithm.use=best problem=fidelities budget=15 seeds=5
  - algorithm=baybe problem=related budget=15 seeds=1
  - algorithm=botorch problem=related,fidelities budget=15 seeds=1
