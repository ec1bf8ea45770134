"""Life distributions, their estimators and goodness of fit. Pure NumPy and SciPy."""
