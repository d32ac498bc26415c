# Three bowls or funnels in one function, at any dimension from 6.
_target_: generated.generated
name:
  - hybrid
  - blend
