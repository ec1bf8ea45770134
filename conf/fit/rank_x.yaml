# Regression of age on median rank.
_target_: studyrunner.life.regression.RankX
