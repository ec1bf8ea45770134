"""Step 2: the optimum of each criterion, and the recommended interval."""
