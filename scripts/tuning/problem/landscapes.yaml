# Several minima, and few variables.
_target_: generated.generated
name:
  - wells-2
  - wells-3
  - wells-6
  - wells-4-of-20
  - spikes-4
  - waves-1
  - waves-2
  - waves-4
  - rugged-2
  - steep-2
  - valleys-2
  - sums-5
  - ripples-4
  - cone-8
