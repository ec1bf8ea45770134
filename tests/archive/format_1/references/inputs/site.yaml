params: {shape: 2.5, scale: 1000}
unit: h
tp: 90 min
