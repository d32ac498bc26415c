description: USEA+ and its peers on several objectives; needs the extras peers, suites and, for the costly ones, rivals
sweeps:
  - >-
    budget=50 problem=bnh,srn,tnk,biobj_f46
    algorithm=usea_plus,nsga2,optuna seeds=10
  - >-
    budget=100 problem=truss2d,welded_beam_two,osy,zdt2,zdt3,zdt6,wfg4,wfg6,biobj_f04,biobj_f10
    algorithm=usea_plus,nsga2,optuna seeds=10
  - >-
    budget=150 problem=carside,dtlz2,dtlz5,dtlz7,wfg7,dtlz2_four,biobj_f01,biobj_f29
    algorithm=usea_plus,nsga2,optuna seeds=10
  - >-
    budget=300 problem=zdt1
    algorithm=usea_plus,nsga2,optuna seeds=10
  - algorithm=usea_plus problem=bnh_reference,srn_reference budget=20,40,80 seeds=10
  - algorithm=usea_plus problem=osy_reference budget=60,120,240 seeds=10
  - algorithm=usea_plus problem=carside_reference budget=70,140,280 seeds=10
costly:
  - >-
    budget=50 problem=bnh,srn,tnk,biobj_f46
    algorithm=optuna_gp,egobox seeds=10
  - >-
    budget=100 problem=truss2d,welded_beam_two,osy,zdt2,zdt3,zdt6,wfg4,wfg6,biobj_f04,biobj_f10
    algorithm=optuna_gp,egobox seeds=10
  - >-
    budget=150 problem=carside,dtlz2,dtlz5,dtlz7,wfg7,dtlz2_four,biobj_f01,biobj_f29
    algorithm=optuna_gp,egobox seeds=10
  - >-
    budget=300 problem=zdt1
    algorithm=optuna_gp,krvea seeds=10
  - >-
    budget=50 problem=biobj_f46
    algorithm=krvea seeds=10
  - >-
    budget=100 problem=zdt2,zdt3,zdt6,wfg4,wfg6,biobj_f04,biobj_f10
    algorithm=krvea seeds=10
  - >-
    budget=150 problem=dtlz2,dtlz5,dtlz7,wfg7,dtlz2_four,biobj_f01,biobj_f29
    algorithm=krvea seeds=10
