# Spread times conflict with the other criteria.
_target_: studyrunner.decision.weighting.Critic
