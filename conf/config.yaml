# The option that each group takes unless a study names another. No number has a default here.
defaults:
  - analysis: interval
  - distribution: adaptive
  - fit: mle
  - cost: age_replacement
  - availability: renewal
  - normalization: vector_reciprocal
  - weighting: fixed
  - ranking: weighted_sum
  - _self_
