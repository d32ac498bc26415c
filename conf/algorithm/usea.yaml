_target_: usea.USEA
_version_: 1
operator: ${operator}
surrogate: ${surrogate}
population: 50
training_size: 100
use_unevaluated: true
evaluate_all: false
