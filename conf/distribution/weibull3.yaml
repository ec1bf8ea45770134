# shape, scale, location: a Weibull that starts after a failure-free time
_target_: studyrunner.life.distributions.families.Weibull3
