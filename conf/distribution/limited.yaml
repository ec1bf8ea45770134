# A Weibull life for a share of the parts; the others never fail.
_target_: studyrunner.life.distributions.compound.Limited
