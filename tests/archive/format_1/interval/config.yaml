# A study file, format 1. Its paths are relative to this folder.
name: seals
data: {path: inputs/seals.csv}
Ck: 3000.0
Cp: 600.0
tp: 12.0
tk: 30.0
candidates: {start: 250.0, stop: 500.0, step: 50.0}
uncertainty: {samples: 100, level: 0.9}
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
