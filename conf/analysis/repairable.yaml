# When to overhaul a machine that is repaired, and not renewed, when it fails.
_target_: studyrunner.study.repairable.RepairableAnalysis
