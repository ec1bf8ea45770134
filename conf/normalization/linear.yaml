# x/max, or min/x for a cost.
_target_: studyrunner.decision.normalization.Linear
