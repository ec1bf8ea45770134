"""A Table of events to each machine's history, and that to lives."""

from studyrunner.data.logs.reader import read_log
from studyrunner.data.logs.recognition import is_log

__all__ = ["is_log", "read_log"]
