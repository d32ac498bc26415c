# Optuna's Gaussian-process sampler. It needs torch, which `scripts/setup hebo` installs.
defaults: [optuna, _self_]
sampler: GPSampler
