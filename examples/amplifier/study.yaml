# usea-minimize --config examples/amplifier/study.yaml
variables:  # resistances in ohms
  r_top: 1e4:1e7:log
  r_bottom: 1e3:1e6:log
  r_collector: 100:1e5:log
  r_emitter: 10:1e4:log
template: amplifier.cir
command: ngspice -b amplifier.cir
objective: power_mw
constraints:
  - gain_db >= 20
  - bandwidth_khz >= 200
x0: {r_top: 1e5, r_bottom: 15e3, r_collector: 4700, r_emitter: 330}  # a textbook design, which takes 12.4 mW
budget: 80
workers: 2
timeout: 60
journal: run.csv
keep: best
