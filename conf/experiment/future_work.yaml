description: The paper's open questions, on rules and on surrogates that only rank; about three core-hours
# The rule for its verdicts was fixed before any of these runs. docs/future-work.md states it.
sweeps:
  - algorithm=usea,usea_ns problem=lzg,lzg_shifted,lzg_rotated dim=20,50
  - selection=distance,random problem=lzg,lzg_shifted,lzg_rotated dim=20,50
  - training=recent,nearest problem=lzg,lzg_shifted,lzg_rotated dim=20,50
  - survival=aged problem=lzg,lzg_shifted,lzg_rotated dim=20,50
  - surrogate=classifier,quadratic problem=lzg,lzg_shifted,lzg_rotated dim=20,50
  - surrogate=ranker,relation problem=lzg,lzg_shifted,lzg_rotated dim=20,50 seeds=10
  # The same runs again with their diagnostics, to be plotted and never ranked.
  - >-
    algorithm=usea,usea_ns selection=best,random algorithm.log=true algorithm.oracle=true
    problem=lzg_shifted,lzg_rotated dim=20,50 seeds=10
