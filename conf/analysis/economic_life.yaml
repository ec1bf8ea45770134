# When to replace a whole machine, whose running costs rise with age.
_target_: studyrunner.study.economic_life.EconomicLifeAnalysis
