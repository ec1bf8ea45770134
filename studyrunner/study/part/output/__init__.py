"""Step 5: the result, its explanation and its tables."""
