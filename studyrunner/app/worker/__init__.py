"""The tasks that the page runs in other processes. Each takes and returns plain JSON values."""
