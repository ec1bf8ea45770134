"""Step 5: the result, the explanation and the tables."""
