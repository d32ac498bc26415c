defaults:
  - _self_
  - algorithm: usea
  - operator: eda
  - surrogate: rf
  - selection: best
  - training: best
  - survival: best
  - problem: lzg
  - backend: local
  - experiment: null

dim: 20  # variables
budget: 500  # evaluations a run, the start design included; 11n is 11 for each variable
seeds: 30  # a count, or a list such as [3,7]
first_seed: 1  # where a count starts
seed: ${run:seed}  # seed=3,7 is seeds=[3,7]
n_jobs: null  # worker processes; null is all usable cores
timeout: null  # seconds a run may take
output: results
dry_run: false
costly: false  # also run what an experiment keeps for request
use_summaries: false  # count runs in OUTPUT/summaries as done, although their traces are gone

hydra:
  run:
    dir: ${output}
  sweep:
    dir: ${output}
