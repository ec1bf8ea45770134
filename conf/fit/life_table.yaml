# Regression on the reliability at the midpoints of age classes.
_target_: studyrunner.life.estimation.rank_regression.LifeTable
start: null  # where the first class begins; by default the first failure
width: null  # by default, Sturges's number of classes spans the failures
