# When wear readings call for action: each unit's remaining life, and how often to inspect.
_target_: studyrunner.study.wear.WearAnalysis
