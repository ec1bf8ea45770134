# A study file, format 1. Its paths are relative to this folder.
name: parts
data: {path: inputs/parts.csv, group: part}
fleet: {costs: inputs/costs.csv}
uncertainty: {level: 0.9}
seed: 0
analysis: interval
distribution: weibull
fit: mle
cost: age_replacement
availability: renewal
normalization: vector_reciprocal
weighting: fixed
ranking: weighted_sum
output: {report: false, runs: false}
