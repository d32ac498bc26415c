"""The Gaussian processes of USEA+, which predict outputs and their uncertainty. `base` has their interface."""
