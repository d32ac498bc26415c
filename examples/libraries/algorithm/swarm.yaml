# The particle swarm of scikit-opt, which counts generations. The harness ends it at the budget. pip install scikit-opt
_target_: sko.PSO.PSO
_display_name_: PSO
func: ${run:fun}
n_dim: ${run:dim}
lb: ${run:lower}
ub: ${run:upper}
pop: 20
max_iter: ${run:budget}
_call_:
  run:
