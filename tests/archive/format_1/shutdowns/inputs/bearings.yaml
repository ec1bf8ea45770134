data: {path: spans.csv, end: 2024-06-30}
params: {shape: 2, scale: 365}
Ck: 400
Cp: 150
Cp_shutdown: 100
plan: {as_of: 2024-06-30, lead_time: 4 week, shutdowns: {every: 6 month, first: 2024-09-01}}
