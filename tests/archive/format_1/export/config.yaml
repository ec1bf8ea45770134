# A study file, format 1. Its paths are relative to this folder.
name: blank_asset
data: {path: inputs/blank_asset.csv, bad_rows: skip}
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
