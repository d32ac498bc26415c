# The pairs of the package mf2, each with an earlier study of its low fidelity. They need the extra `suites`.
_target_: usea.problems.pair
_version_: {Currin-related: 2}
name:
  - Forrester-related
  - Bohachevsky-related
  - Booth-related
  - Branin-related
  - Currin-related
  - Himmelblau-related
  - Six-hump-camelback-related
  - Park91a-related
  - Park91b-related
  - Hartmann6-related
  - Borehole-related
  - Branin-25-related
  - Branin-50-related
  - Branin-75-related
  - Paciorek-25-related
  - Paciorek-50-related
  - Paciorek-75-related
  - Hartmann3-25-related
  - Hartmann3-50-related
  - Hartmann3-75-related
  - Trid-25-related
  - Trid-50-related
  - Trid-75-related
