_target_: usea.problems.cec2011
name:
  - Lennard-Jones
  - Tersoff-SiB
  - Radar
  - Messenger
  - Cassini2
