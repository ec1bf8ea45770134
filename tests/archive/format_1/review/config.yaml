# A study file, format 1. Its paths are relative to this folder.
name: conveyors
data:
  decimal: point
  path: inputs/history.csv
  status: Order type
  asset: Equipment
  date: Finish date
  text: Description
  parts:
    belt: [belt]
    bearing: [bearing, brg]
max_extension: 2.0
inference: averaged
currency: EUR
plan: {horizon: 1 year, lead_time: 6 week}
months: calendar
due_rows: as_listed
components:
  belt: {Ck: 4000, Cp: 700}
  bearing: {Ck: 9000, Cp: 1200, current_interval: 2 year}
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
