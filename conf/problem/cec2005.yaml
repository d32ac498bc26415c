# CEC 2005's 25 functions, with their official values. The instances are official at n = 2, 10, 30 and 50.
_target_: usea.problems.cec2005
name:
  - CEC2005-f01
  - CEC2005-f02
  - CEC2005-f03
  - CEC2005-f04
  - CEC2005-f05
  - CEC2005-f06
  - CEC2005-f07
  - CEC2005-f08
  - CEC2005-f09
  - CEC2005-f10
  - CEC2005-f11
  - CEC2005-f12
  - CEC2005-f13
  - CEC2005-f14
  - CEC2005-f15
  - CEC2005-f16
  - CEC2005-f17
  - CEC2005-f18
  - CEC2005-f19
  - CEC2005-f20
  - CEC2005-f21
  - CEC2005-f22
  - CEC2005-f23
  - CEC2005-f24
  - CEC2005-f25
