"""Read a table of wear readings into one series for each part that was fitted."""

from studyrunner.study.wear.reader.reading import WearReading, read_wear
from studyrunner.study.wear.reader.series import Series

__all__ = ["Series", "WearReading", "read_wear"]
