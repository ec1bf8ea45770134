"""Writing an output folder, and opening one again."""
