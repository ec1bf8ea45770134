# Where the failures, the downtime and the money of a log go. It needs no costs.
_target_: studyrunner.study.overview.OverviewAnalysis
