# Lennard-Jones (30 variables), Tersoff-SiB (30), Radar (20), Messenger (26) and Cassini2 (22), through `minionpy`.
_target_: usea.problems.cec2011
name:
  - Lennard-Jones
  - Tersoff-SiB
  - Radar
  - Messenger
  - Cassini2
