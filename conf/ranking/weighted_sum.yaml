# Σ weight·value.
_target_: studyrunner.decision.ranking.WeightedSum
