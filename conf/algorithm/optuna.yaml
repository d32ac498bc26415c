# Optuna's multivariate TPE, as is the default from Optuna 5. It takes all kinds of variables, and simulated
# constraints.
_target_: usea_baselines.optuna.solve
_version_: 2
sampler: TPESampler  # any class of optuna.samplers
options: {}  # for the sampler, as in +algorithm.options.multivariate=true
