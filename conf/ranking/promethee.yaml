# The net flow of PROMETHEE II. Has its own normalization.
_target_: studyrunner.decision.ranking.Promethee
q: 0.0  # a lead up to this share of a criterion's range doesn't count
p: 0.0  # a lead beyond this share counts in full
