description: Figure 8, USEA beside its two variants and EDA/LS
sweeps:
  - algorithm=usea,usea_al,usea_ns,edals_paper problem=lzg dim=20,50
