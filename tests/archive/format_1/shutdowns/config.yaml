# A study file, format 1. Its paths are relative to this folder.
name: bearings
data: {path: inputs/spans.csv, end: '2024-06-30'}
params: {shape: 2.0, scale: 365.0}
Ck: 400.0
Cp: 150.0
Cp_shutdown: 100.0
max_extension: 2.0
inference: averaged
plan:
  as_of: '2024-06-30'
  lead_time: 4 week
  shutdowns: {every: 6 month, first: '2024-09-01'}
months: calendar
due_rows: as_listed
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
