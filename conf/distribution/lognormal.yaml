# mu, sigma: the mean and spread of ln t
_target_: studyrunner.life.families.Lognormal
