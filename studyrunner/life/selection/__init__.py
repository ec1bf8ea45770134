"""Model selection: goodness of fit, and the choice among the candidate distributions."""
