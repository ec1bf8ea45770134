"""Joining a later export of a log to an earlier one."""
