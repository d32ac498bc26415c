# The pairs of the package mf2, whose low fidelity costs a twentieth. They need the extra `suites`.
_target_: usea.problems.pair
_version_: {Currin-cheap: 2}
name:
  - Forrester-cheap
  - Bohachevsky-cheap
  - Booth-cheap
  - Branin-cheap
  - Currin-cheap
  - Himmelblau-cheap
  - Six-hump-camelback-cheap
  - Park91a-cheap
  - Park91b-cheap
  - Hartmann6-cheap
  - Borehole-cheap
  - Branin-25-cheap
  - Branin-50-cheap
  - Branin-75-cheap
  - Paciorek-25-cheap
  - Paciorek-50-cheap
  - Paciorek-75-cheap
  - Hartmann3-25-cheap
  - Hartmann3-50-cheap
  - Hartmann3-75-cheap
  - Trid-25-cheap
  - Trid-50-cheap
  - Trid-75-cheap
