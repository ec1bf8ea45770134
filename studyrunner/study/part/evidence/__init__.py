"""Step 4: how far the recommendation can be trusted."""
