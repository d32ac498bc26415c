# AutoSAEA (Xie, Li, Wang, Cui and Gong), as the library DDMTOLab has it.
defaults: [lsade, _self_]
method: AutoSAEA
