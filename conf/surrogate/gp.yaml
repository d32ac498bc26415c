_target_: usea.surrogates.GaussianProcess
refit_every: 10
cold: false  # true: the paper's fit from scratch every generation
scale_x: true  # false: the paper's unscaled inputs
