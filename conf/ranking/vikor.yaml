# 1 - Q. Has its own normalization.
_target_: studyrunner.decision.ranking.Vikor
v: 0.5  # the share of the total regret, against the largest
