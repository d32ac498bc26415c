# Ablation: evaluate all N/2 selected offspring.
defaults: [usea, _self_]
evaluate_all: true
