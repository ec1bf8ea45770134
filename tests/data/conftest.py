import io

import pytest

from studyrunner.data.options import DataOptions
from studyrunner.data.reader import read_lives
from studyrunner.data.tables import Source, load


def _source(content, name):
    return Source(name, content.encode() if isinstance(content, str) else content)


@pytest.fixture(scope="session")
def read():
    """Read text or bytes as a data file, with `data.*` options as keywords."""

    def read(content, *, failure_log=None, unit=None, **options):
        failures = failure_log and _source(failure_log, "failures.csv")
        source = _source(content, "data.csv")
        return read_lives(source, DataOptions(**options), failure_log=failures, unit=unit)

    return read


@pytest.fixture(scope="session")
def lives():
    """A group's lives as sorted (time, failed) pairs, one for each unit."""

    def lives(reading, group=""):
        data = reading.groups[group]
        rows = zip(data.time.tolist(), data.failed.tolist(), data.weight.tolist(), strict=True)
        return sorted((time, failed) for time, failed, n in rows for _ in range(int(n)))

    return lives


@pytest.fixture(scope="session")
def xlsx():
    """A workbook's bytes, from the rows of each sheet."""
    import openpyxl

    def xlsx(rows=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, cells in (sheets or {"Sheet1": rows}).items():
            sheet = book.create_sheet(title)
            for row in cells:
                sheet.append(row)
        book.save(buffer := io.BytesIO())
        return buffer.getvalue()

    return xlsx


@pytest.fixture(scope="session")
def public_file(public_data):
    return lambda name: load(public_data(name))
