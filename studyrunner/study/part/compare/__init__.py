"""Step 3: the recommendation under other distributions, policies, schemes and inputs."""
