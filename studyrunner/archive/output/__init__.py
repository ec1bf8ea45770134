"""Writing an output folder, and reading a saved one."""
