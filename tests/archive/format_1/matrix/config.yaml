# A study file, format 1. Its paths are relative to this folder.
name: cardan_matrix
matrix:
  rows:
  - [interval (h), availability, cost]
  - [150, 0.997, 39.4]
  - [200, 0.981, 34.22]
  - [250, 0.978, 23.63]
  - [300, 0.973, 22.3]
  - [350, 0.962, 19.43]
  minimize: [cost]
uncertainty: {level: 0.9}
seed: 0
analysis: matrix
distribution: weibull
fit: mle
cost: age_replacement
availability: renewal
normalization: vector_reciprocal
weighting: fixed
ranking: weighted_sum
output: {report: false, runs: false}
expect:
- {key: best.availability, value: '150'}
- {key: best.cost, value: '350'}
- {key: ranking.0.alternative, value: '250', note: 'The paper''s own equations, on its own matrix, put
    350 h first.'}
- {key: 'ranking[150].score', value: 0.4432, note: 'The paper''s normalized costs are the raw costs,
    so its scores can''t follow.'}
- {key: 'ranking[200].score', value: 0.4372, note: 'The paper''s normalized costs are the raw costs,
    so its scores can''t follow.'}
- {key: 'ranking[250].score', value: 0.4465, note: 'The paper''s normalized costs are the raw costs,
    so its scores can''t follow.'}
- {key: 'ranking[300].score', value: 0.4331, note: 'The paper''s normalized costs are the raw costs,
    so its scores can''t follow.'}
- {key: 'ranking[350].score', value: 0.4311, note: 'The paper''s normalized costs are the raw costs,
    so its scores can''t follow.'}
