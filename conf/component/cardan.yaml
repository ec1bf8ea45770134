# The middle bearing of a vehicle's cardan shaft. The 207 failure times, the downtimes and the
# expected values are from "Possibilities determination of the optimal strategy for preventive
# maintenance of the cardan shift vehicle using polycriterion optimization" (author unknown to us).
name: cardan
unit: h
data: {path: cardan.csv, time: time_h}
distribution: weibull
# Our assumption. The paper prints 1400 and 3100, in a table full of stray leading digits.
Ck: 400
Cp: 100
tp: 5
tk: [[50, 0.11], [100, 0.71], [150, 2.18], [200, 4.89], [250, 9.35], [300, 16.1], [350, 26.45],
     [400, 41.63], [450, 64.3]]
tcr: [[50, 10], [100, 20], [150, 25], [200, 59], [250, 74], [300, 89], [350, 103], [400, 121],
      [450, 133]]
availability: operational
expect:
  - {key: data.failures, value: 207, tolerance: 0}
  - key: fit.params.shape
    value: 1.7
    tolerance: 0.05
    note: The paper's own failure times reject its Weibull(1.7, 144), at a KS distance of 0.518.
  - key: fit.params.scale
    value: 144
    tolerance: 0.5
    note: With this scale 63% would fail by 144 h, but only 17% of the paper's parts did.
  - key: optima.cost.interval
    value: 350
    tolerance: 25
    note: >-
      The paper's cost table follows a third life, Weibull(1.55, 390), and its printed Ck 1400 and
      Cp 3100 make prevention pointless. We assume Ck 400 and Cp 100.
  - key: optima.availability.interval
    value: 150
    tolerance: 25
    note: The paper's availabilities don't follow from its equation and its own downtimes.
  - key: recommendation.interval
    value: 250
    tolerance: 25
    note: It lies between the optima, which differ. On the paper's own matrix, 350 h wins.
