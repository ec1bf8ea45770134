# The best interval for a part, or for each part of a fleet.
_target_: studyrunner.study.part.PartAnalysis
