"""Recurrent failures: the mean cumulative function, the power-law NHPP and trend tests."""
