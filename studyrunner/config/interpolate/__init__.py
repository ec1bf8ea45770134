"""Interpolation: the `${...}` references between keys, and their arithmetic."""
