# The clutch and cardan papers' equation, as written.
_target_: studyrunner.policy.availability.Operational
