# The rotated, ill-conditioned bowls, in few enough variables to learn their shape.
_target_: generated.generated
name:
  - ellipsoid-10
  - disc-10
  - needle-10
  - ridge-10
  - powers-10
  - kinks-10
