# Several minima along each axis, with no trend, at any dimension.
_target_: generated.generated
name:
  - sums
