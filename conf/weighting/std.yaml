# The spread of each criterion after min-max scaling.
_target_: studyrunner.decision.weighting.StandardDeviation
