# Regression of median rank on age.
_target_: studyrunner.life.regression.RankY
