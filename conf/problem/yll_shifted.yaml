# `yll`, moved as `lzg_shifted` is. YLLF08 is off-centre already and stays.
_target_: usea.problems.classic
name:
  - YLLF01-shifted
  - YLLF02-shifted
  - YLLF03-shifted
  - YLLF04-shifted
  - YLLF05-shifted
  - YLLF06-shifted
  - YLLF07-shifted
  - YLLF08-shifted
  - YLLF09-shifted
  - YLLF12-shifted
  - YLLF13-shifted
