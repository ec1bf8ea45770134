# The same weight for each criterion.
_target_: studyrunner.decision.weighting.Equal
