# usea-minimize --config examples/beam/study.yaml
variables:  # each section's width and height, in mm
  b1: 10:40
  b2: 10:40
  b3: 10:40
  h1: 20:100
  h2: 20:100
  h3: 20:100
template: beam.inp
command: ccx beam
result: beam.dat  # whose tables have the columns vy and sxx
fail_on: "*ERROR"
patterns:
  tonnes: total mass for set.*\s+(\S+)
objective: 1000 * tonnes
constraints:
  - abs(vy) <= 10
  - max(abs(sxx)) <= 150
budget: 70
timeout: 60
journal: run.csv
keep: best
