# Test a protective device, whose failure stays hidden until then. Ck is a repair.
_target_: studyrunner.policy.failure_finding.FailureFinding
Ci: null  # the cost of a test
Cd: null  # the cost of each unit of time spent failed
renews: null  # whether a test leaves the device as good as new
devices: 1  # in parallel, tested together
