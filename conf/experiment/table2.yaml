description: Table 2, nine algorithms on 15 problems at n = 50
sweeps:
  - >-
    algorithm=usea,hebo_fast,skopt_fast,bot_fast,edals_paper,samso_platemo,fcps_paper
    operator=eda,de,ga problem=lzg,yll dim=50
  # to compare with the published YLLF13 cells of these columns
  - algorithm=usea,hebo_fast,skopt_fast,bot_fast operator=eda,de,ga problem=yllf13_wide dim=50
  - algorithm=edals,samso,fcps problem=lzg,yll dim=50  # as their authors describe them, to hold the paper's claims against
costly:
  - algorithm=hebo,skopt,bot problem=lzg,yll dim=50
