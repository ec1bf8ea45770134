# Two Weibull modes in each part; the first to strike ends it.
_target_: studyrunner.life.distributions.compound.Competing
