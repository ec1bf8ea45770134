# A study file, format 1. Its paths are relative to this folder.
name: lives
data: {path: inputs/lives.csv}
Ck: 20.0
Cp: 1.0
max_extension: 2.0
inference: averaged
uncertainty: {level: 0.9}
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
