# The decision matrix printed as table 4 of the cardan paper (see cardan.yaml for the credit).
name: cardan_matrix
analysis: matrix
matrix:
  rows:
    - [interval (h), availability, cost]
    - [150, 0.997, 39.4]
    - [200, 0.981, 34.22]
    - [250, 0.978, 23.63]
    - [300, 0.973, 22.30]
    - [350, 0.962, 19.43]
  minimize: [cost]
expect:
  - {key: best.availability, value: "150"}
  - {key: best.cost, value: "350"}
  - key: ranking.0.alternative
    value: "250"
    note: The paper's own equations, on its own matrix, put 350 h first.
  - key: ranking[150].score
    value: 0.4432
    note: &unnormalized The paper's normalized costs are the raw costs, so its scores can't follow.
  - {key: "ranking[200].score", value: 0.4372, note: *unnormalized}
  - {key: "ranking[250].score", value: 0.4465, note: *unnormalized}
  - {key: "ranking[300].score", value: 0.4331, note: *unnormalized}
  - {key: "ranking[350].score", value: 0.4311, note: *unnormalized}
