"""Cost and availability of maintenance policies, and their optima. Pure NumPy and SciPy."""
