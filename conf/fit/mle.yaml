# Maximum likelihood, with any censoring, late entry and counts.
_target_: studyrunner.life.estimation.mle.MaximumLikelihood
