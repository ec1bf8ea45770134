"""Output folders: writing them whole, resuming sweeps, verifying and comparing."""
