# The study's own weights.
_target_: studyrunner.decision.weighting.Fixed
