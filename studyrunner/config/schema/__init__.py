"""The config keys, with their types, units and error messages."""
