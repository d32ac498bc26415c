# YLLF13 on [-600, 600]^n, the box of the paper's USEA and BO columns.
_target_: usea.problems.classic
name: YLLF13-wide
