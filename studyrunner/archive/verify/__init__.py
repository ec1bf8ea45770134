"""Checking an output folder against a new computation, and comparing two folders."""
