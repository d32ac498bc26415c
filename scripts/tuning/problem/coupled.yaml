# Several minima along each axis, but not exactly additive, at any dimension.
_target_: generated.generated
name:
  - coupled
