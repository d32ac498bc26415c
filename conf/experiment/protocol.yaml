description: The usual comparison of papers on many variables, seven functions at n = 30 to 200; needs the extras peers and suites
sweeps:
  - >-
    algorithm=usea_plus,usea,samso,dycors,lsade_authors problem=lzg,cec2005_f10,cec2005_f16,cec2005_f19
    dim=30,50,100,200 budget=1000 seeds=10
