# Four of the fronts, with the reference points that SAMO-COBRA's authors state.
_target_: usea.problems.fronts
name:
  - BNH-reference
  - SRN-reference
  - OSY-reference
  - Carside-reference
