"""Running a sweep: checkpoints, locks, launchers and workers."""
