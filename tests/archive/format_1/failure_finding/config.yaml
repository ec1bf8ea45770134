# A study file, format 1. Its paths are relative to this folder.
name: tests
data: {path: inputs/tests.csv}
Ck: 1000.0
uncertainty: {samples: 0, level: 0.9}
seed: 0
analysis: interval
distribution: exponential
fit: mle
cost: {name: failure_finding, devices: 1, Ci: 200, Cd: 50000}
availability: renewal
normalization: vector_reciprocal
weighting: fixed
ranking: weighted_sum
output: {report: false, runs: false}
