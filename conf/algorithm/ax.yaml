# Ax with its default strategy. It starts at the centre of the box, where some test functions have their optimum.
_target_: usea_baselines.ax.solve
_version_: 1
