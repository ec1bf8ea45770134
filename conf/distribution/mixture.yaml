# Two Weibulls: each part is of one kind or the other.
_target_: studyrunner.life.distributions.compound.Mixture
