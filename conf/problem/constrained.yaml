# g1-g13 of CEC 2006 through `pymoo`, with equalities met within 1e-4, and four engineering designs: a spring, a
# welded beam, a pressure vessel and a speed reducer.
_target_: usea.problems.constrained
name:
  - G01
  - G02
  - G03
  - G04
  - G05
  - G06
  - G07
  - G08
  - G09
  - G10
  - G11
  - G12
  - G13
  - Spring
  - Welded-beam
  - Pressure-vessel
  - Speed-reducer
