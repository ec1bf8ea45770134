# scale: a constant failure rate, 1/scale
_target_: studyrunner.life.distributions.families.Exponential
