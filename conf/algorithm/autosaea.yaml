# DDMTOLab's variant of AutoSAEA, which is not its authors' algorithm.
defaults: [lsade, _self_]
method: AutoSAEA
