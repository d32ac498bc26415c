# The paper's YLLF01-09, 12 and 13. The noise of YLLF07 has a stream of its own, seeded by the run.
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
