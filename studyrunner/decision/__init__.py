"""Normalization, weighting and ranking of alternatives. Pure NumPy."""
