"""Step 1: the life distribution and the costs on which the advice is based."""
