"""The pipelines: one part, a fleet, a matrix, periodic control, and sweeps over any of them."""
