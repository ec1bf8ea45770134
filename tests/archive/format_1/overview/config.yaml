# A study file, format 1. Its paths are relative to this folder.
name: pump_log
data: {path: inputs/pump_log.csv}
uncertainty: {level: 0.9}
seed: 0
analysis: overview
distribution: adaptive
fit: mle
cost: age_replacement
availability: renewal
normalization: vector_reciprocal
weighting: fixed
ranking: weighted_sum
output: {report: false, runs: false}
