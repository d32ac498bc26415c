description: Table 3, the three surrogates on lzg
sweeps:
  - surrogate=rf,xgb problem=lzg dim=20,50
  - surrogate=gp surrogate.scale_x=false problem=lzg dim=20,50  # unscaled inputs, as in the paper
