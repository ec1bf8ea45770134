# mu, sigma: the mean and spread of ln t
_target_: studyrunner.life.distributions.families.Lognormal
