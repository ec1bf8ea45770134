unit: h
usage: 4000 h/year
currency: EUR
components:
  seal: {data: seals.csv, Ck: 3000, Cp: 600, tp: 90 min, tk: 2 day, ages: [40, 310, 555]}
  belt: {params: {shape: 2, scale: 900}, Ck: 400, Cp: 90, ages: [120, 480, 610]}
plan: {horizon: 1 year, step: 3 months, lead_time: 6 weeks, as_of: 2026-01-01, setup_cost: 100}
