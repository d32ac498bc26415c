# SPOTPY's river model HYMOD (5 variables), a wing section in NeuralFoil (17), a controller for Gymnasium's lunar
# lander (12), and a kernel ridge pipeline of scikit-learn (11). They need the extra `real`.
_target_: usea.problems.real
name:
  - HYMOD
  - Wing-section
  - Lunar-lander
  - Kernel-ridge
