description: USEA+ and its peers on integers and categories; needs the extras peers, suites and hebo (for torch)
sweeps:
  - algorithm=usea_plus,optuna,random problem=mixed budget=100 seeds=10
  - algorithm=optuna_gp problem=mixed budget=100 seeds=2
  - algorithm=optuna_gp problem=shuffled_ackley,bowls,svr_diabetes,knn_cancer budget=100 seeds=10
