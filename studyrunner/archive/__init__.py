"""Output folders: atomic writing, resuming sweeps, verifying and comparing."""
