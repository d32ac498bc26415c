# Rough, with a trend towards the minimum, at any dimension.
_target_: generated.generated
name:
  - terraces
  - ripples
  - turned
  - cone
  - grainy
  - fractal
  - walls
