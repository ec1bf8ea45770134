# shape, scale
_target_: studyrunner.life.distributions.families.Gamma
