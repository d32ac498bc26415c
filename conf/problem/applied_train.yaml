# Other people's engineering models, measured tables and tuning tasks, on which USEA+ is tuned.
# They need the extra `applied`.
_target_: usea.problems.applied
_version_: {Reactor-network: 2, Planetary-gears: 2, Cone-pulley: 2}
name:
  - Helical-spring
  - Vessel-gauges
  - Reducer-teeth
  - Heat-exchanger
  - Refrigeration
  - Thrust-bearing
  - Gear-box
  - Reactor-network
  - Clutch-brake
  - Cone-pulley
  - Gripper
  - Ten-bar-truss
  - Cantilever
  - Cantilever-sizes
  - Platform
  - Satellite
  - Batch-plant
  - Planetary-gears
  - Gear-train
  - Network-cell
  - Aircraft-wing
  - Aircraft-wing-noisy
  - Euler-beam
  - Euler-beam-noisy
  - Euler-beam-shapes
  - Reactivity
  - Reactivity-noisy
  - Injector
  - Injector-noisy
  - Separation
  - Rpart-5636
  - Rpart-5859
  - XGBoost-5971
  - XGBoost-6767
  - Glmnet-5970
  - Glmnet-6766
  - Nanoparticles
  - Nanoparticles-noisy
  - Printer
  - Printer-noisy
  - Barrel
  - Barrel-noisy
