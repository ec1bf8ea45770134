# A study file, format 1. Its paths are relative to this folder.
Cp: 600
tp: 12
tk: 30
output: {report: false}
data: {path: inputs/seals.csv}
name: seals
analysis: interval
distribution: weibull
fit: mle
cost: age_replacement
availability: renewal
normalization: vector_reciprocal
weighting: fixed
ranking: weighted_sum
sweep:
  Ck: [2000, 3000]
  normalization: [minmax, sum]
