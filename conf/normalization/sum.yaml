# x/Σx, with 1/x in place of a cost.
_target_: studyrunner.decision.normalization.Sum
