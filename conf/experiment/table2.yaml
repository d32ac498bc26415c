description: Table 2, nine algorithms on 15 problems at n = 50
sweeps:
  - algorithm=usea,edals,samso,fcps operator=eda,de,ga problem=lzg,yll dim=50
  - algorithm=usea operator=eda,de,ga problem=yllf13_wide dim=50  # to compare with the published YLLF13 cells
costly:
  - algorithm=hebo,skopt,bot problem=lzg,yll dim=50
