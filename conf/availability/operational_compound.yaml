# What the clutch paper's table computes: it counts the failure odds twice.
_target_: studyrunner.policy.availability.OperationalCompound
