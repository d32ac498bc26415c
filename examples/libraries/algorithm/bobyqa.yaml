# Py-BOBYQA: a function. pip install Py-BOBYQA
_target_: pybobyqa.solve
_display_name_: Py-BOBYQA
objfun: ${run:fun}
x0: ${run:x0}
bounds: ["${run:lower}", "${run:upper}"]
maxfun: ${run:budget}
scaling_within_bounds: true
