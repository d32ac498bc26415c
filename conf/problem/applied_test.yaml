# Other people's engineering models, measured tables and tuning tasks, on which nothing may be tuned.
# They need the extra `applied`.
_target_: usea.problems.applied
_version_: {Inverter: 2, Feed-ration: 2, Two-reactors: 2, Pooling: 2}
name:
  - Alkylation
  - Pooling
  - Three-bar-truss
  - Rolling-bearing
  - Compressor
  - Car-impact
  - Car-materials
  - Sellar
  - Inverter
  - Inverter-penalised
  - Feed-ration
  - Concrete-beam
  - Two-reactors
  - Hybrid-perovskite
  - Pest-control
  - Allison
  - Allison-noisy
  - Wing-weight
  - Wing-weight-noisy
  - Rover
  - Microgrid
  - Exchanger-network
  - Exchanger-network-noisy
  - SVM-5527
  - Ranger-5965
  - Ranger-7609
  - MLP-adult
  - MLP-airlines
  - Conductor
  - Conductor-noisy
  - Perovskite
  - Perovskite-noisy
