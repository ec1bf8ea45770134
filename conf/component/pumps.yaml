# SIMULATED data, to show a fleet study: twelve pumps over four years. The costs are invented too.
# Lives were drawn from these Weibull (shape, scale in days) distributions and rounded to days:
#   seal (2.8, 240), replaced at 300 days     bearing (2.0, 700), replaced at 730 days
#   sensor (0.9, 600), replaced at 365 days   impeller (3.5, 1000) and casing (3, 9000), never
name: pumps (simulated)
unit: day
data:
  path: pumps_log.csv
  asset: asset
  date: date
  group: component
  status: event
  end: 2024-12-31
fleet: {costs: pumps_costs.csv}
period: 365
currency: EUR
hours_planned: 24  # where the table gives none
hours_failure: 60
plan:
  horizon: 1 year
  step: 1 month
  lead_time: 6 weeks
  setup_cost: 1200  # of a visit that jobs can share
  max_hours: 445  # of labour in each period
