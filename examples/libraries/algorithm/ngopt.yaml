# Nevergrad's NGOpt: an object, and the method to call on it. pip install nevergrad
_target_: nevergrad.optimizers.NGOpt
_display_name_: NGOpt
parametrization:
  _target_: nevergrad.p.Array
  init: ${run:x0}
  lower: ${run:lower}
  upper: ${run:upper}
budget: ${run:budget}
_call_:
  minimize:
    objective_function: ${run:fun}
