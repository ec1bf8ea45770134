"""Composing a tree of keys from YAML files, defaults lists and overrides."""
