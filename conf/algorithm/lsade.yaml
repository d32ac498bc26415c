# DDMTOLab's variant of LSADE, which is not its authors' algorithm. Any other of that library differs only in `method`.
_target_: usea_baselines.ddmtolab.solve
_version_: 1
method: LSADE
options: {}  # for the library's class, such as n_initial
