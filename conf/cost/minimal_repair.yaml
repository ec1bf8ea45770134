# Renew by the calendar; a failure in between is only patched.
_target_: studyrunner.policy.replacement.MinimalRepair
