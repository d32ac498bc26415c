description: USEA+ and its peers on fits; needs the extras peers, suites and real
sweeps:
  - algorithm=usea_plus,dfols,least_squares,cobyqa problem=calibration budget=260 seeds=5
  - algorithm=usea_plus,dfols problem=misra1a,eckerle4,rat43,thurber,gauss3,enso,hydrograph,lynx_hare budget=260 seeds=20
