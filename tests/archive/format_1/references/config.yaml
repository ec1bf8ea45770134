# A study file, format 1. Its paths are relative to this folder.
name: seal
unit: h
tp: 90 min
normalization: minmax
tk: ${mul:4,${tp}}
output: {report: false}
analysis: interval
distribution: adaptive
fit: mle
cost: age_replacement
availability: renewal
weighting: fixed
ranking: weighted_sum
sweep:
  Cp: [400, 600]
cases:
  steep:
    params: {shape: 4, scale: 1000}
    Ck: ${mul:5,${Cp}}
  dear:
    params: {shape: 2.5, scale: 1000}
    Ck: ${add:9000,${Cp}}
