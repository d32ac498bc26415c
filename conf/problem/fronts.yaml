# 23 problems of 2-30 variables and 2-4 objectives, from pymoo and COCO's `bbob-biobj`. The seed moves the optimum of
# ZDT and DTLZ off the bound and the centre.
_target_: usea.problems.fronts
name:
  - ZDT1
  - ZDT2
  - ZDT3
  - ZDT6
  - DTLZ2
  - DTLZ2-four
  - DTLZ5
  - DTLZ7
  - WFG4
  - WFG6
  - WFG7
  - BNH
  - SRN
  - OSY
  - TNK
  - Carside
  - Truss2D
  - Welded-beam-two
  - Biobj-f01
  - Biobj-f04
  - Biobj-f10
  - Biobj-f29
  - Biobj-f46
