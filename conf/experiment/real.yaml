description: USEA+ and its peers on models that others wrote; needs the extras peers and real
sweeps:
  - algorithm=usea_plus,dycors,cobyqa problem=real budget=150 seeds=10
