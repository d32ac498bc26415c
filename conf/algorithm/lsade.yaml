# LSADE (Kůdela and Matoušek, 2023), as the library DDMTOLab has it. Any other of its algorithms differs only in `method`.
_target_: usea_baselines.ddmtolab.solve
_version_: 1
method: LSADE
options: {}  # for the library's class, such as n_initial
