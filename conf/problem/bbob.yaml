# COCO's 24 functions, through `ioh`. The seed is the instance, and values are distances above its optimum.
_target_: usea.problems.bbob
name:
  - BBOB-f01
  - BBOB-f02
  - BBOB-f03
  - BBOB-f04
  - BBOB-f05
  - BBOB-f06
  - BBOB-f07
  - BBOB-f08
  - BBOB-f09
  - BBOB-f10
  - BBOB-f11
  - BBOB-f12
  - BBOB-f13
  - BBOB-f14
  - BBOB-f15
  - BBOB-f16
  - BBOB-f17
  - BBOB-f18
  - BBOB-f19
  - BBOB-f20
  - BBOB-f21
  - BBOB-f22
  - BBOB-f23
  - BBOB-f24
