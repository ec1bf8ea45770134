"""Handle rows that can't be read: report them all at once, or skip them."""

from collections.abc import Callable
from dataclasses import replace

from studyrunner.data.reading import Reading
from studyrunner.data.tables import BadRowsError, Table
from studyrunner.errors import AmbiguousDataError, Choice, DataError, Notice
from studyrunner.words import counted

_MANY = 0.05  # a share of the rows that is large enough to change the result


def read_around(
    read: Callable[[list[Table]], Reading],
    tables: list[Table],
    faults: list[BadRowsError],
    skip: bool,
) -> Reading:
    """Call `read` until it succeeds, each time without the rows that made it fail.

    Each kind of fault stops one attempt. At the end, the bad rows are listed in the result if
    `skip`, and raised as one error if not.
    """
    while True:
        try:
            reading = read([table.copy() for table in tables])
        except BadRowsError as fault:
            faults.append(fault)
            tables = [fault.removed_from(table) for table in tables]
            if not all(table.rows for table in tables):
                raise DataError(" ".join(map(str, faults))) from None
        except DataError:
            if faults and not skip:
                raise _question(faults) from None
            raise
        else:
            if faults and not skip:
                raise _question(faults)
            return (
                _with_left_out(reading, faults, sum(t.rows for t in tables)) if faults else reading
            )


def _question(faults: list[BadRowsError]) -> AmbiguousDataError:
    rows = counted(sum(len(fault.ids) for fault in faults), "row")
    return AmbiguousDataError(
        f"{' '.join(map(str, faults))} To go on without {rows}, set data.bad_rows=skip.",
        "data.bad_rows",
        [Choice(f"go on without {rows}", {"data.bad_rows": "skip"})],
        safe=True,
    )


def _with_left_out(reading: Reading, faults: list[BadRowsError], kept: int) -> Reading:
    rows = sorted((row for fault in faults for row in fault.listing()), key=lambda row: row[:3])
    skipped = dict(
        zip(("file", "sheet", "row", "column", "reason"), zip(*rows, strict=True), strict=True)
    )
    if not any(skipped["sheet"]):
        del skipped["sheet"]
    text = f"Left out {counted(len(rows), 'row')} that couldn't be read; left_out.csv lists them."
    if reading.lives:
        text += " Where one was a replacement, two lifetimes count as one."
    many = len(rows) > _MANY * (len(rows) + kept)
    return replace(
        reading,
        notices=[
            *reading.notices,
            Notice("many_bad_rows", text) if many else Notice("bad_rows", text),
        ],
        left_out=reading.left_out | {"bad_rows": len(rows)},
        skipped=skipped,
    )
