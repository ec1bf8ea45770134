# The cost of periodic checks over a vehicle's life.
_target_: studyrunner.study.control.ControlAnalysis
