description: USEA+ against the paper's algorithms and today's, shifted and not; needs the extras peers, suites and rivals
sweeps:
  - algorithm=usea_plus,usea,samso,random problem=lzg,yll,lzg_shifted,yll_shifted dim=20,50
  - algorithm=cobyqa,lq_cma,dycors,optuna problem=lzg_shifted,yll_shifted dim=20,50 seeds=5
  - algorithm=lsade,autosaea problem=lzg_shifted dim=20,50 seeds=10
  - algorithm=usea_plus,usea,samso,cobyqa,lq_cma,dycors,optuna problem=bbob dim=20 seeds=10
  - algorithm=usea_plus,usea,samso,cobyqa,lq_cma,dycors,optuna problem=cec2011 seeds=10
