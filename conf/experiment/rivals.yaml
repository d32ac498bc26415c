description: Today's rivals on the paper's problems; needs the extra rivals, and many core-hours
sweeps:
  - algorithm=lsade,autosaea,nomad,turbo problem=lzg,lzg_shifted dim=20,50 seeds=10
costly:
  - algorithm=lsade,autosaea,nomad,turbo problem=yll dim=20,50 seeds=10
