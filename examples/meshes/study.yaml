# usea-minimize --config examples/meshes/study.yaml
variables:  # the beam's heights, in mm
  root: 30:100
  middle: 20:100
  tip: 10:60
fidelity: mesh=coarse:0.1,fine:1  # the coarse mesh is cheap, but it misses much of the peak stress
commands:
  - python3 mesh.py {mesh} {root} {middle} {tip}
  - ccx beam
result: beam.dat
fail_on: "*ERROR"
patterns:
  tonnes: total mass for set.*\s+(\S+)
objective: 1000 * tonnes
constraints:
  - max(abs(vy)) <= 10
  - max(abs(sxx)) <= 130
budget: 16
timeout: 60
journal: run.csv
keep: best
