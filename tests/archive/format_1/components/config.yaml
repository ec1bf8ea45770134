# A study file, format 1. Its paths are relative to this folder.
name: plant
unit: h
usage: 4000 h/year
currency: EUR
plan: {horizon: 1 year, step: 3 months, lead_time: 6 weeks, as_of: '2026-01-01', setup_cost: 100}
components:
  seal:
    data: {path: inputs/seals.csv}
    Ck: 3000
    Cp: 600
    tp: 90 min
    tk: 2 day
    ages: [40, 310, 555]
  belt:
    params: {shape: 2, scale: 900}
    Ck: 400
    Cp: 90
    ages: [120, 480, 610]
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
