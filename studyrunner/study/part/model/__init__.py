"""Step 1: the life distribution and the costs that the advice rests on."""
