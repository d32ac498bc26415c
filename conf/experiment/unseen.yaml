description: USEA+ and its peers on problems from four packages; needs the extras peers, suites and rivals
sweeps:
  - >-
    budget=30 algorithm=usea_plus,cobyqa,dycors,lq_cma,nomad,lsade seeds=10
    problem=ma_bbob_01,beale,bukin,drop_wave,three_hump_camel
  - >-
    budget=50 algorithm=usea_plus,cobyqa,dycors,lq_cma,nomad,lsade seeds=10
    problem=ma_bbob_05,ma_bbob_10,grid_expansion
  - >-
    budget=100 algorithm=usea_plus,cobyqa,dycors,lq_cma,nomad,lsade seeds=10
    problem=cec17_f01,cec17_f13,cec17_f25,ma_bbob_02,ma_bbob_07,ma_bbob_09,holder_table,fm_sound,dispatch_13
  - >-
    budget=200 algorithm=usea_plus,cobyqa,dycors,lq_cma,nomad,lsade seeds=10
    problem=cec17_f09,cec17_f21,ma_bbob_04,ma_bbob_06,ma_bbob_11,dixon_price,antenna_array,dispatch_6
  - >-
    budget=300 algorithm=usea_plus,cobyqa,dycors,lq_cma,nomad,lsade seeds=10
    problem=cec17_f05,cec17_f17,cec17_f19,cec17_f29,ma_bbob_03,ma_bbob_08,cosine_8,dispatch_15
  - >-
    budget=500 algorithm=usea_plus,cobyqa,dycors,lq_cma,nomad,lsade seeds=10
    problem=cec17_f03,cec17_f07,cec17_f11,cec17_f15,cec17_f23,cec17_f27,ma_bbob_12,tersoff_sic,dispatch_40
  - >-
    budget=30 algorithm=optuna_gp,bads seeds=10
    problem=ma_bbob_01,beale,bukin,drop_wave,three_hump_camel
  - >-
    budget=50 algorithm=optuna_gp,bads seeds=10
    problem=ma_bbob_05,ma_bbob_10,grid_expansion
  - >-
    budget=100 algorithm=optuna_gp,bads seeds=10
    problem=cec17_f01,cec17_f13,cec17_f25,ma_bbob_02,ma_bbob_07,ma_bbob_09,holder_table,fm_sound,dispatch_13
