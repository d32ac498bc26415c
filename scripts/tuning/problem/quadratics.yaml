# Exact quadratics, rotated.
_target_: generated.generated
name:
  - quadratic
