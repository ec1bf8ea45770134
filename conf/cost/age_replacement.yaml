# Renew at a set age, or at failure if that comes first.
_target_: studyrunner.policy.replacement.AgeReplacement
