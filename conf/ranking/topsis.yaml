# Nearness to the ideal alternative.
_target_: studyrunner.decision.ranking.Topsis
