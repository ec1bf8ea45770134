# A study file, format 1. Its paths are relative to this folder.
name: car_fleet
control:
  checks_per_year: 12.0
  t_ptc: 2.0
  t_rc: 6.0
  T_d: 72.0
  c_ptc: 50.0
  c_rc: 50.0
  c_inl: 12.5
  c_i: 9.0
  C_ps: 157.0
  stages:
    early:
      checks: 6
      lambda: 1.02
      beta: 0.75
      counts: [3, 1, 1, 1]
    operation:
      checks: 6
      lambda: 0.48
      beta: 0.98
      counts: [28, 61, 19, 14]
    ageing:
      checks: 6
      lambda: 0.03
      beta: 1.94
      counts: [25, 8, 2, 1]
  p: 0.69
  equation: 12
  tau_from: stage
  tau_step: 1.0
uncertainty: {level: 0.9}
seed: 0
analysis: periodic_control
distribution: weibull
fit: mle
cost: age_replacement
availability: renewal
normalization: vector_reciprocal
weighting: fixed
ranking: weighted_sum
output: {report: false, runs: false}
expect: skipped
