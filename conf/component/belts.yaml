# SIMULATED data, to show a study of wear: twelve conveyor belts, measured about every two months.
# Each wears by a gamma process at its own rate, near 0.011 mm a day. The gauge error is 0.1 mm.
# The costs are invented too.
name: belts (simulated)
analysis: wear
data: {path: belts.csv, asset: Belt, date: Date, reading: Thickness}
wear: {limit: 12, start: 20, Ci: 150}
Ck: 40000
Cp: 9000
currency: EUR
