# Renew by the calendar, and at each failure in between.
_target_: studyrunner.policy.replacement.BlockReplacement
