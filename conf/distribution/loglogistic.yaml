# shape, scale: R = 1/(1 + (t/scale)^shape)
_target_: studyrunner.life.distributions.families.Loglogistic
