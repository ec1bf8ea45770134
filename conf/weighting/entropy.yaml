# More weight where the values are less even.
_target_: studyrunner.decision.weighting.Entropy
