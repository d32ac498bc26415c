# Ablation: breed without the un-evaluated population.
defaults: [usea, _self_]
use_unevaluated: false
selection: best  # since it keeps no un-evaluated solutions
