# Hard to descend, at any dimension.
_target_: generated.generated
name:
  - ellipsoid
  - axes
  - disc
  - needle
  - bends
  - ridge
  - powers
  - lopsided
  - largest
  - kinks
  - terraces
  - ripples
  - turned
  - cone
  - grainy
  - wells
