description: Figure 8, USEA beside its two variants and EDA/LS
sweeps:
  - algorithm=usea,usea_al,usea_ns,edals problem=lzg dim=20,50
