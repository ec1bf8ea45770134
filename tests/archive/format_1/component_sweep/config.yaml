# A study file, format 1. Its paths are relative to this folder.
output: {report: false}
sweep:
  component:
  - name: seal
    data: {path: inputs/infant.csv}
    Ck: 5
    Cp: 1
  - name: belt
    data: {path: inputs/infant.csv}
    Ck: 9
    Cp: 1
name: components
