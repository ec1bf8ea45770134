# When to replace a wheel loader. The figures are invented.
name: loader
analysis: economic_life
unit: year
currency: EUR
discount_rate: 8%/year
machine:
  price: 180000
  running: [14000, 16000, 19000, 23000, 29000, 36000, 45000, 56000, 69000, 84000]
  resale: 20%/year  # the loss of value
