"""A Table of events to each machine's history, and that to lives."""

from studyrunner.data.logs.layout import is_log
from studyrunner.data.logs.reader import read_log

__all__ = ["is_log", "read_log"]
