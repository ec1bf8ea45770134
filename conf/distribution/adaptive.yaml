# A Weibull, unless the data contradicts it; then the best supported life.
_target_: studyrunner.life.selection.model_selection.Adaptive
