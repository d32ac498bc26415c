# Measured reaction screens and a catalogue of molecules. They need `scripts/setup screens`.
_target_: usea.problems.screen
name:
  - Buchwald
  - Buchwald-1
  - Buchwald-2
  - Buchwald-3
  - Suzuki-1
  - Suzuki-2
  - Suzuki-3
  - Solubility
