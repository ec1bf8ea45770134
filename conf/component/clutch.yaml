# A motor vehicle's friction clutch. The 49 failure times and every expected value are from
# B. V. Krstić, "Mogućnost određivanja optimalne periodičnosti preventivnog održavanja spojnice
# motornog vozila" (the optimal periodicity of preventive maintenance of a vehicle's clutch).
name: clutch
unit: h
data: {path: clutch.csv, time: time_h}
distribution: weibull
fit: {name: life_table, start: 250, width: 100}
Ck: 3000
Cp: 600
tp: 12
tk: 60
tcr_ratio: 3
availability: operational_compound
candidates: {start: 50, stop: 350, step: 1}
evaluate_at: [50, 100, 150, 200, 250, 300, 350, 400, 450, 500]
expect:
  - {key: fit.params.shape, value: 3.174, tolerance: 0.0005}
  - {key: fit.params.scale, value: 562.4, tolerance: 0.05}
  - {key: optima.cost.interval, value: 286, tolerance: 0.5}
  - {key: optima.cost.value, value: 3.1083, tolerance: 0.00005}
  - {key: optima.availability.interval, value: 321, tolerance: 0.5}
  - {key: optima.availability.value, value: 0.9892, tolerance: 0.00005}
  - {key: recommendation.interval, value: 286, tolerance: 0}
  # Table 3. The first figure is printed with a digit less, and seems to be rounded twice.
  - {key: "evaluated[50].cost", value: 12.024, tolerance: 0.001}
  - {key: "evaluated[100].cost", value: 6.1059, tolerance: 0.00005}
  - {key: "evaluated[150].cost", value: 4.2548, tolerance: 0.00005}
  - {key: "evaluated[200].cost", value: 3.4736, tolerance: 0.00005}
  - {key: "evaluated[250].cost", value: 3.1618, tolerance: 0.00005}
  - {key: "evaluated[300].cost", value: 3.1157, tolerance: 0.00005}
  - {key: "evaluated[350].cost", value: 3.2413, tolerance: 0.00005}
  - {key: "evaluated[400].cost", value: 3.4833, tolerance: 0.00005}
  - {key: "evaluated[450].cost", value: 3.8009, tolerance: 0.00005}
  - {key: "evaluated[500].cost", value: 4.1596, tolerance: 0.00005}
  # Table 4.
  - {key: "evaluated[50].availability", value: 0.9434, tolerance: 0.00005}
  - {key: "evaluated[100].availability", value: 0.9709, tolerance: 0.00005}
  - {key: "evaluated[150].availability", value: 0.9804, tolerance: 0.00005}
  - {key: "evaluated[200].availability", value: 0.9851, tolerance: 0.00005}
  - {key: "evaluated[250].availability", value: 0.9878, tolerance: 0.00005}
  - {key: "evaluated[300].availability", value: 0.9891, tolerance: 0.00005}
  - {key: "evaluated[350].availability", value: 0.9889, tolerance: 0.00005}
  - {key: "evaluated[400].availability", value: 0.9866, tolerance: 0.00005}
  - {key: "evaluated[450].availability", value: 0.9802, tolerance: 0.00005}
