# xvfb-run -a usea-minimize --config examples/airfoil/study.yaml
# Debian's XFOIL needs a display even to compute, and xvfb-run gives it one that shows nothing.
variables:  # the digits of a NACA section, and its angle of attack in degrees
  camber: 1:6:int
  position: 2:6:int
  thickness: 10:18:int
  alpha: 0:8
stdin: section.in
command: xfoil
fail_on: "VISCAL: Convergence failed"  # after which XFOIL exits with 0
objective: CL/CD
maximize: true
budget: 40
timeout: 20  # it may hang
journal: run.csv
keep: best
