# The neighbourhood algorithm of stochopy: a function with a dict of options. pip install stochopy
_target_: stochopy.optimize.minimize
_display_name_: Neighbourhood algorithm
fun: ${run:fun}
bounds: ${run:bounds}
method: na
options:
  maxiter: ${run:budget}
  seed: ${run:seed}
