# The interval of least expected cost, over all the distributions that the data allows.
_target_: studyrunner.life.selection.model_selection.Adaptive
