# A study file, format 1. Its paths are relative to this folder.
name: plant
data: {path: inputs/log.csv, group: component, assets: inputs/assets.csv}
max_extension: 2.0
inference: averaged
plan: {step: 6 month}
fleet: {costs: inputs/costs.csv}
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
