# Rough at every scale, with hardly any trend.
_target_: generated.generated
name:
  - fractal-10
