"""Bytes to a Table: text and workbooks.

Its modules `cells`, `dates`, `headers` and `limits` are open to the other readers too.
"""

from studyrunner.data.tables.decoding import marked_encoding
from studyrunner.data.tables.framing import TOTAL
from studyrunner.data.tables.source import Source, load
from studyrunner.data.tables.table import Table, read_table

__all__ = ["TOTAL", "Source", "Table", "load", "marked_encoding", "read_table"]
