"""Estimates that assume no distribution: Kaplan-Meier, Turnbull and life tables."""
