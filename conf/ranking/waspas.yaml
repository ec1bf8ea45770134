# A blend of the weighted sum and the weighted product.
_target_: studyrunner.decision.ranking.Waspas
sum_share: 0.5
