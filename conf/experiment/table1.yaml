description: Table 1, nine algorithms on 15 problems at n = 20
sweeps:
  - algorithm=usea,edals,samso,fcps operator=eda,de,ga problem=lzg,yll dim=20
  - algorithm=usea operator=eda,de,ga problem=yllf13_wide dim=20  # to compare with the published YLLF13 cells
costly:
  - algorithm=hebo,skopt,bot problem=lzg,yll dim=20
