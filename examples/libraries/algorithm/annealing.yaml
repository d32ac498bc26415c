# scipy's dual annealing: a function. It needs nothing more than USEA does.
_target_: scipy.optimize.dual_annealing
_display_name_: Dual annealing
func: ${run:fun}
bounds: ${run:bounds}
maxfun: ${run:budget}
rng: ${run:seed}
