"""Forecasts, spares and shared limits for parts in service. Pure NumPy and SciPy."""
