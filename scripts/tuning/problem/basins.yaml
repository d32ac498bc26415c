# Wide basins, with no trend towards the deepest, at any dimension.
_target_: generated.generated
name:
  - craters
  - wells
