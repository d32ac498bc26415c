description: Figure 9, the time of a run with the paper's forest, with ours and with the other surrogates; two to three core-hours
sweeps:
  - surrogate=rf,sklearn_rf,xgb problem=lzg dim=20,50
  - surrogate=gp surrogate.scale_x=false problem=lzg dim=20,50
costly:
  - algorithm=hebo,skopt,bot problem=lzg dim=20,50
