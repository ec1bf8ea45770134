"""Read a maintenance log: to lifetimes, to repair histories, or to its orders for an overview."""

from studyrunner.data.logs.durations import duration_warning, take_stops
from studyrunner.data.logs.exports.joining import JoinedLog, join_exports
from studyrunner.data.logs.orders.reader import OrderLog, OrderReading, read_orders
from studyrunner.data.logs.reader import read_log
from studyrunner.data.logs.recognition import holds_orders, is_log
from studyrunner.data.logs.repairs import RepairLog, RepairReading, read_repairs

__all__ = [
    "JoinedLog",
    "OrderLog",
    "OrderReading",
    "RepairLog",
    "RepairReading",
    "duration_warning",
    "holds_orders",
    "is_log",
    "join_exports",
    "read_log",
    "read_orders",
    "read_repairs",
    "take_stops",
]
