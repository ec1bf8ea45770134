"""Speed, memory and coverage, measured as ratios in one run. Run with `make bench`."""
