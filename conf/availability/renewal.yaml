# The exact long-run availability, for any policy.
_target_: studyrunner.policy.availability.Renewal
