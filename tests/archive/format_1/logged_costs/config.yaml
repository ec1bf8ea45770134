# A study file, format 1. Its paths are relative to this folder.
name: pump_log
data:
  path: inputs/pump_log.csv
  parts:
    seal: [seal]
    bearing: [bearing]
Ck: log
Cp: log
downtime_cost: 100.0
max_extension: 2.0
inference: averaged
uncertainty: {samples: 50, level: 0.9}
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
