# Several minima along each axis, with no trend or a weak one, at any dimension.
_target_: generated.generated
name:
  - sums
  - wavy
