"""The version. The build reads it here, as an editable install's metadata goes stale."""

VERSION = "0.3.0"
