"""Give a merged cell's value to all the rows of data that it spans."""

from collections.abc import Iterator
from itertools import islice

from studyrunner.data.tables import headers, limits
from studyrunner.data.tables.cells import is_value
from studyrunner.data.tables.framing import frame
from studyrunner.data.tables.workbooks.scan import Area
from studyrunner.errors import DataError

# More rows than `frame` looks at to find the header.
_HEAD_ROWS = 200


def in_body(name: str, rows: Iterator[list[str]], areas: list[Area]) -> list[Area]:
    """The merged areas to fill with their value. A title or a header stays in its first cell."""
    if not areas:
        return []
    head = list(islice(((n, row) for n, row in enumerate(rows) if any(row)), _HEAD_ROWS))
    try:
        table = frame(name, (row for _, row in head), of_lives=False)
    except DataError:
        # The later call of `frame` on the whole sheet raises this, with the true row numbers.
        return []
    start = head[int(table.numbers[0]) - 1][0]
    roles = [headers.role_of(header) for header in table.names]
    kept = []
    for area in areas:
        # A cell merged across columns is one value, or a heading. But across 'lower' and 'upper'
        # it is a failure at a known age, and an empty upper age would make it a suspension.
        if roles[area.left : area.right + 1] != ["lower", "upper"]:
            area = area._replace(right=area.left)
        if area.top >= start and (area.bottom > area.top or area.right > area.left):
            kept.append(area)
    return kept


def filled(name: str, rows: Iterator[list[str]], areas: list[Area]) -> Iterator[list[str]]:
    """The rows, with each merged value repeated in the rows that it spans.

    Rows with no other value stay empty: such a merge only makes a row taller. So an area costs
    nothing beyond the sheet's last value, however far it reaches.
    """
    starting: dict[int, list[Area]] = {}
    for area in areas:
        starting.setdefault(area.top, []).append(area)
    held: dict[int, tuple[int, str]] = {}
    added = 0
    for number, row in enumerate(rows):
        for area in starting.get(number, ()):
            if area.left < len(row) and (text := row[area.left]):
                right = area.right if is_value(text) else area.left
                held |= dict.fromkeys(range(area.left, right + 1), (area.bottom, text))
        if held and any(map(str.strip, row)):
            held = {column: kept for column, kept in held.items() if kept[0] >= number}
            for column, (_, text) in held.items():
                row += [""] * (column + 1 - len(row))
                row[column] = text
                added += len(text)
            if added > limits.MAX_UNPACKED_BYTES:
                raise DataError(
                    f"{name}, row {number + 1}: its merged cells, repeated in each of their rows, "
                    f"pass the limit of {limits.MAX_UNPACKED_BYTES // limits.MEGABYTE} MB. "
                    "Unmerge the cells that hold long texts."
                )
        yield row
