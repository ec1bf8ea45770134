# From 0 at the worst value to 1 at the best.
_target_: studyrunner.decision.normalization.MinMax
