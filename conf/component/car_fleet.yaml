# Monthly checks of a fleet of 50 cars, in lei. The inputs and expected values are from S. Cucu and
# B. Dumitru, "Theoretical estimation of maintenance costs for periodically controlled vehicles".
name: car_fleet
analysis: periodic_control
control:
  checks_per_year: 12
  t_ptc: 2  # hours for a check
  t_rc: 6  # hours for a repair
  T_d: 72  # hours a year spent waiting
  c_ptc: 50  # an hour of checking
  c_rc: 50  # an hour of repair
  c_inl: 12.5  # an hour of a replacement car
  c_i: 9  # an hour of management
  C_ps: 157  # parts for a repair
  p: 0.69  # the chance of a right diagnosis
  stages:  # counts: found, missed, passed, false alarm
    early: {checks: 6, lambda: 1.02, beta: 0.75, counts: [3, 1, 1, 1]}
    operation: {checks: 114, lambda: 0.48, beta: 0.98, counts: [28, 61, 19, 14]}
    ageing: {checks: 36, lambda: 0.03, beta: 1.94, counts: [25, 8, 2, 1]}
expect:
  - {key: years, value: 13, tolerance: 0}
  - {key: "stages[early].counted", value: 6, tolerance: 0}
  - key: stages[operation].counted
    value: 114
    tolerance: 0
    note: The paper's four outcome counts for this stage sum to 122, not to its 114 checks.
  - {key: "stages[ageing].counted", value: 36, tolerance: 0}
  - key: p_from_counts
    value: 0.69
    note: Right diagnoses are (n1 + n3)/Σn of the paper's counts, which isn't the p that it states.
  - key: check_cost.per_defect
    value: 469.75
    note: The paper's eq. 13 drops a factor p that eq. 12 has. control.equation=13 follows it.
  - key: stages[ageing].capped
    value: 0
    tolerance: 0
    note: The paper's chance of a defect passes 1 from this stage's check 21. We cap it at 1.
