# Inspect for defects. The distribution is the delay from defect to failure.
_target_: studyrunner.policy.delay_time.DelayTime
defect_rate: null  # defects in a unit of time
Ci: null  # the cost of an inspection
detection: 1.0  # the chance that an inspection finds a defect
