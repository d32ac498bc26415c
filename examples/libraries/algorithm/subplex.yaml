# NLopt's Subplex: an object with several methods, which take their arguments by position. pip install nlopt
_target_: nlopt.opt
_display_name_: Subplex
_args_:
  - LN_SBPLX
  - ${run:dim}
_call_:
  set_min_objective: ["${run:fun}"]
  set_lower_bounds: ["${run:lower}"]
  set_upper_bounds: ["${run:upper}"]
  set_maxeval: ["${run:budget}"]
  optimize: ["${run:x0}"]
