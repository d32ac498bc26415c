_target_: usea.problems.classic
name:
  - YLLF01
  - YLLF02
  - YLLF03
  - YLLF04
  - YLLF05
  - YLLF06
  - YLLF07
  - YLLF08
  - YLLF09
  - YLLF12
  - YLLF13
