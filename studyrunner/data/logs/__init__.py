"""Read a maintenance log: from a table of events to lifetimes, or to repair histories."""

from studyrunner.data.logs.reader import read_log
from studyrunner.data.logs.recognition import is_log
from studyrunner.data.logs.repairs import RepairLog, RepairReading, read_repairs

__all__ = ["RepairLog", "RepairReading", "is_log", "read_log", "read_repairs"]
