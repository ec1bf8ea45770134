# shape, scale: R = exp(-(t/scale)^shape)
_target_: studyrunner.life.distributions.families.Weibull
