# A ranking of any table of alternatives.
_target_: studyrunner.study.matrix.MatrixAnalysis
