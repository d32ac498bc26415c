description: Our extension of USEA to several objectives, with un-evaluated solutions and without; needs the extra suites
sweeps:
  - >-
    budget=150 problem=bnh,srn,tnk,biobj_f46,truss2d,welded_beam_two,osy,zdt2,zdt3,zdt6,wfg4,wfg6,biobj_f04,biobj_f10
    algorithm=usea,usea_ns seeds=30
  - >-
    budget=150 problem=carside,dtlz2,dtlz5,dtlz7,wfg7,dtlz2_four,biobj_f01,biobj_f29
    algorithm=usea,usea_ns seeds=30
  - >-
    budget=300 problem=zdt1
    algorithm=usea,usea_ns seeds=30
