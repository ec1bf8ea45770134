# A study file, format 1. Its paths are relative to this folder.
name: belts
data: {path: inputs/belts.csv}
Ck: 40000.0
Cp: 9000.0
currency: EUR
wear: {limit: 12.0, start: 20.0, model: unit_rates, Ci: 150.0}
uncertainty: {level: 0.9}
seed: 0
analysis: wear
distribution: adaptive
fit: mle
cost: age_replacement
availability: renewal
normalization: vector_reciprocal
weighting: fixed
ranking: weighted_sum
output: {report: false, runs: false}
