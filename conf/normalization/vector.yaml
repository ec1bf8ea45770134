# x/√Σx², or 1 less that for a cost.
_target_: studyrunner.decision.normalization.Vector
