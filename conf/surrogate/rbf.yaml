_target_: usea.surrogates.RBF
kernel: cubic  # or multiquadric
