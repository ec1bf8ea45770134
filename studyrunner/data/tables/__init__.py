"""Read a text file or a workbook into a `Table`.

The other readers may also import the modules `cells`, `dates`, `headers` and `limits`.
"""

from studyrunner.data.tables.decoding import marked_encoding
from studyrunner.data.tables.framing import TOTAL
from studyrunner.data.tables.numerals import complaint
from studyrunner.data.tables.own_files import APOSTROPHES, Rereadable
from studyrunner.data.tables.reader import read_table
from studyrunner.data.tables.shifts import refuse_shifted
from studyrunner.data.tables.source import Source, check_size, load
from studyrunner.data.tables.table import BadRowsError, Table

__all__ = [
    "APOSTROPHES",
    "TOTAL",
    "BadRowsError",
    "Rereadable",
    "Source",
    "Table",
    "check_size",
    "complaint",
    "load",
    "marked_encoding",
    "read_table",
    "refuse_shifted",
]
