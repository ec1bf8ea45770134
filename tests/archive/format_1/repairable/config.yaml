# A study file, format 1. Its paths are relative to this folder.
name: presses
data: {path: inputs/presses.csv}
Ck: 500.0
Cp: 1200.0
current_interval: 900.0
uncertainty: {level: 0.9}
seed: 0
analysis: repairable
distribution: adaptive
fit: mle
cost: age_replacement
availability: renewal
normalization: vector_reciprocal
weighting: fixed
ranking: weighted_sum
output: {report: false, runs: false}
