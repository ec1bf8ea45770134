# shape, rate: H = shape·(exp(rate·t) - 1)
_target_: studyrunner.life.distributions.families.Gompertz
