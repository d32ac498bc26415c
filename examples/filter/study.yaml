# usea-minimize --config examples/filter/study.yaml
# measured.csv stands in for a lab's file. It is this circuit with 4.7 mH, 18 ohms, 120 pF and 220 nF, and added noise.
variables:
  inductance: 1e-4:1e-1:log
  coil_resistance: 1:300:log
  winding_capacitance: 1e-11:1e-8:log
  capacitance: 1e-8:1e-5:log
template: filter.cir
command: ngspice -b filter.cir
result: response.txt
fit: measured.csv
x0: {inductance: 3.3e-3, coil_resistance: 10, winding_capacitance: 2e-10, capacitance: 3.3e-7}  # first guesses
budget: 40
timeout: 60
journal: run.csv
keep: best
