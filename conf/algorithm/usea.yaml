_target_: usea.USEA
_version_: 1
operator: ${operator}
surrogate: ${surrogate}
selection: ${selection}
training: ${training}
survival: ${survival}
population: 50
training_size: 100
use_unevaluated: true
evaluate_all: false
log: false  # true: add its diagnostics to the trace
oracle: false  # true: also those that need true values. Such runs are never ranked
