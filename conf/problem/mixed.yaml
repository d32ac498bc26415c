# The 24 functions of COCO's `bbob-mixint` at 10 variables, as distances above each instance's optimum; two problems
# of ours with categories; an SVR and a nearest-neighbour classifier to tune on scikit-learn's bundled data.
_target_: usea.problems.mixed
_version_: 2
name:
  - Mixint-f01
  - Mixint-f02
  - Mixint-f03
  - Mixint-f04
  - Mixint-f05
  - Mixint-f06
  - Mixint-f07
  - Mixint-f08
  - Mixint-f09
  - Mixint-f10
  - Mixint-f11
  - Mixint-f12
  - Mixint-f13
  - Mixint-f14
  - Mixint-f15
  - Mixint-f16
  - Mixint-f17
  - Mixint-f18
  - Mixint-f19
  - Mixint-f20
  - Mixint-f21
  - Mixint-f22
  - Mixint-f23
  - Mixint-f24
  - Shuffled-Ackley
  - Bowls
  - SVR-diabetes
  - KNN-cancer
