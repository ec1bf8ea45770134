# shape, scale
_target_: studyrunner.life.families.Gamma
