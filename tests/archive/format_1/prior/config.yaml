# A study file, format 1. Its paths are relative to this folder.
name: h2
data: {path: inputs/h2.csv}
prior:
  shape: [1.5, 4.0]
Ck: 5.0
Cp: 1.0
uncertainty: {samples: 0, level: 0.9}
seed: 0
analysis: interval
distribution: adaptive
fit: mle
cost: age_replacement
availability: renewal
normalization: vector_reciprocal
weighting: fixed
ranking: weighted_sum
output: {report: false, runs: false}
