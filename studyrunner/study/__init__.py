"""The analyses, each in a folder, with sweeps over them and the code that they share."""
