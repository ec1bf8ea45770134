# A study file, format 1. Its paths are relative to this folder.
name: study
params: {shape: 2.5, scale: 1000.0}
Ck: 400.0
Cp: 1000.0
uncertainty: {samples: 0, level: 0.9}
seed: 0
analysis: interval
distribution: adaptive
fit: mle
cost: {name: imperfect_service, kijima: 1, Cs: 100, q: 0.3}
availability: renewal
normalization: vector_reciprocal
weighting: fixed
ranking: weighted_sum
output: {report: false, runs: false}
