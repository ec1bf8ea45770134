# Regression of age on median rank.
_target_: studyrunner.life.estimation.rank_regression.RankX
