# The principal eigenvector of pairwise judgements.
_target_: studyrunner.decision.weighting.Ahp
matrix: null  # in the criteria's order, such as [[1, 3], [1/3, 1]]
