# The lowest AICc among all but weibull3.
_target_: studyrunner.life.distributions.families.Auto
