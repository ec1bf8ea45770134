# Regression of median rank on age.
_target_: studyrunner.life.estimation.rank_regression.RankY
