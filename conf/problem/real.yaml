_target_: usea.problems.real
name:
  - HYMOD
  - Wing-section
  - Lunar-lander
  - Kernel-ridge
