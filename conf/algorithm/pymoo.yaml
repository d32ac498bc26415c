_target_: usea_baselines.pymoo.solve
_version_: 1
method: GA  # or any other class of pymoo.algorithms.soo.nonconvex, such as DE, PSO or NelderMead
options: {pop_size: 20}  # for that class. Its default of 100 would leave five generations
