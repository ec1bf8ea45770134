# Π value^weight.
_target_: studyrunner.decision.ranking.WeightedProduct
