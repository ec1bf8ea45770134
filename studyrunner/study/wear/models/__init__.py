"""Models of wear over time: their fits, forecasts and simulated paths. NumPy and SciPy only."""
