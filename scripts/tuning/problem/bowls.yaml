# One minimum that is hard to descend to, at any dimension.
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
