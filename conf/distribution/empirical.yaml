# No distribution: Kaplan-Meier's curve, or Turnbull's for inspection windows.
_target_: studyrunner.life.nonparametric.empirical_distribution.Empirical
