description: Figures 5-7, each operator's parameters against its baseline without un-evaluated solutions
sweeps:
  - operator=ga operator.beta1=0.2,0.5,0.8,1 operator.beta2=0.2,0.5,0.8,1 problem=lzg dim=20,50
  - algorithm=usea_ns operator=ga problem=lzg dim=20,50
  - operator=de operator.variant=rand/1,rand/2,best/1,best/2,current-to-best/1 problem=lzg dim=20,50
  - algorithm=usea_ns operator=de operator.variant=rand/1 problem=lzg dim=20,50
  - operator=eda operator.bins=5,10,15,20 problem=lzg dim=20,50
  - algorithm=usea_ns operator=eda operator.bins=15 problem=lzg dim=20,50
