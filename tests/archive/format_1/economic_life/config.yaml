# A study file, format 1. Its paths are relative to this folder.
name: trucks
data: {path: inputs/trucks.csv}
discount_rate: 8%/year
currency: EUR
machine: {price: 150000, resale: 40%/year, inflation: 2%/year}
uncertainty: {level: 0.9}
seed: 0
analysis: economic_life
distribution: adaptive
fit: mle
cost: age_replacement
availability: renewal
normalization: vector_reciprocal
weighting: fixed
ranking: weighted_sum
output: {report: false, runs: false}
