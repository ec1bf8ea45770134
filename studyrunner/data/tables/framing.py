"""Find the table among a file's rows: titles above, a header, the body, totals below."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, compress, islice, zip_longest

import numpy as np

from studyrunner.arrays import IntArray
from studyrunner.data.tables import headers, limits
from studyrunner.data.tables.cells import (
    END,
    STORED,
    Column,
    block_of,
    is_missing,
    is_number,
    is_value,
)
from studyrunner.data.tables.transposed import refuse_transposed
from studyrunner.errors import DataError, Notice
from studyrunner.words import counted, quoted

_HEAD_ROWS = 100
_FOOT_ROWS = 12
_BLOCK_ROWS = 2048
TOTAL = r"(?:grand |sub-? ?)?totals?|sum|summe|gesamt|somme|suma"
_STATISTIC = (
    r"mean|average|avg|median|min(?:imum)?|max(?:imum)?|count|mt[tb]f|mittelwert|moyenne"
    r"|st(?:andard|d)?\.? ?dev(?:iation)?|std|sd"
)
_FOOTNOTE = re.compile(
    r"#\s|\*+ ?[a-z]{2}|(?:source|notes?)\s*:|(?:exported|generated|printed|created)\b|end of\b"
    r"|page \d|\(?\d+ (?:rows?|records?)\b",
    re.IGNORECASE,
)
_Row = tuple[int, list[str]]


@dataclass
class Frame:
    names: list[str]
    """The header's cells as written: some may be empty, and a file without a header has none."""
    columns: list[Column]
    numbers: IntArray
    """Each body row's number in the file."""
    notes: list[str] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)


def frame(name: str, rows: Iterator[list[str]], *, of_lives: bool) -> Frame:
    stripped = ((n, [cell.strip() for cell in row]) for n, row in enumerate(rows, 1) if any(row))
    head = list(islice((row for row in stripped if any(row[1])), _HEAD_ROWS))
    if not head:
        raise DataError(f"{name} is empty: it has no rows of data.")
    if of_lives and len(head) < _HEAD_ROWS:
        refuse_transposed(name, [row for _, row in head])
    _check_size(name, 0, max(len(row) for _, row in head))
    place = _header(head)
    titles = head[: _untitled_start(head) if place is None else place]
    body = head[len(titles) + (place is not None) :]
    names = [] if place is None else [" ".join(cell.split()) for cell in head[place][1]]
    if names and body and _is_units_row(body[0][1]):
        units = (unit.strip("()[] ") for unit in body.pop(0)[1])
        names = [
            f"{header} ({unit})" if unit.strip("-–") else header
            for header, unit in zip_longest(names, units, fillvalue="")
        ]
    ruled = bool(names and body) and all(re.fullmatch(r"[-–=:]*", cell) for cell in body[0][1])
    if ruled:
        del body[0]
    if not body:
        raise DataError(f"{name} has no rows of data under {quoted(', '.join(names))}.")

    table = Frame(names, *_store(name, body, rows, head[-1][0], len(names)))
    _report_titles(name, titles, table)
    _trim_foot(name, table, of_lives)
    if ruled:
        table.notes.append(f"Skipped a row of dashes under the header of {name}.")
    # In a single column, an empty row may be a value that was never filled in.
    above = body[0][0] - 1 if place is None else head[-len(body) - 1][0]
    if empty := int(table.numbers[-1]) - above - len(table.numbers):
        table.notes.append(f"Skipped {counted(empty, 'empty row')} in {name}.")
    return table


def _filled(row: list[str]) -> set[int]:
    return {place for place, cell in enumerate(row) if cell}


def _is_units_row(row: list[str]) -> bool:
    cells = [cell for cell in row if cell.strip("-–()[] ")]
    # A lone 'S' or 'D' may be a status.
    units = [cell for cell in cells if headers.is_unit(cell) and cell not in ("S", "D", "Y")]
    bracketed = [cell for cell in cells if re.fullmatch(r"\[.*\]|\(\D*\)", cell)]
    return bool(units) and set(cells) == {*units, *bracketed}


def _header(head: list[_Row]) -> int | None:
    """The index of the header row in `head`, or None if there is no header.

    The header is the row of words that covers the body's columns best, and names most of them.
    """
    valued = [any(map(is_value, row)) for _, row in head]
    body = [row for _, row in compress(head, valued)]
    if not body:
        return max(range(len(head)), key=lambda place: len(_filled(head[place][1])))
    used = set().union(*map(_filled, body[len(body) // 2 :]))
    if (annotated := _annotated_header(head, body)) is not None:
        return annotated
    best, best_score = None, (0, 0)
    for place, (number, row) in enumerate(head):
        cells = [cell for cell in row if cell]
        if valued[place]:
            # Above a header, a number only comes after its label, as in 'Units tested: 20'.
            if is_number(cells[0]):
                break
            continue
        if any(map(is_missing, cells)) or re.fullmatch(r"[-\d.,]+\S?[\d.,]*", cells[0]):
            continue
        # Over a single column, 'Hours' is a header, but 'h' or '(hours)' is not.
        is_header = len(used) == 1 and cells[0].isalpha() and len(cells[0]) > 3
        if best is not None and place == best + 1 and _is_units_row(row) and not is_header:
            continue
        covered = _filled(row) & used
        named = sum(bool(headers.role_of(row[column])) for column in covered)
        if (
            len(cells) == 1
            and len(used) > 1
            and (row[0] or not named)
            and not _is_short_name(cells[0])
        ):
            continue
        after_gap = place > 0 and head[place - 1][0] < number - 1
        after_values = any(valued[:place])
        if after_values and not (any(valued[place:]) and (named or after_gap)):
            continue
        if best is not None and after_values and best_score[1] > 1:
            break
        # The first row of data may also be all words, and one of them may look like a header.
        if len(covered) == best_score[0] > 1 and named < len(covered) and not after_gap:
            continue
        score = (len(covered), named)
        if len(used) == 1 and not _is_short_name(cells[0]):
            score = (len(covered), min(named, headers.role_of(cells[0]) == "time"))
        later_wins = not after_values and (after_gap or len(used) == 1)
        if covered and (score > best_score or (score == best_score and later_wins)):
            best, best_score = place, score
    return best


def _annotated_header(head: list[_Row], body: list[list[str]]) -> int | None:
    """The index of a header row that also holds a note such as 'Ck, 3000', or None.

    Such a header must be directly above the first row of data.
    """
    filled = Counter(chain.from_iterable(map(_filled, body)))
    main = {column for column, rows in filled.items() if 2 * rows > len(body)}
    values = [{c for c, cell in enumerate(row) if is_value(cell)} for _, row in head]
    # Titles may hold numbers too, but two consecutive rows of numbers start the data.
    for place in range(len(head) - 2):
        row = head[place][1]
        if values[place] & main:
            if values[place + 1] & main:
                break
            continue
        below = place + 1 + _is_units_row(head[place + 1][1])
        # Straight after a column of the table, a number belongs to a title: 'Test hours, 5000'.
        beside = values[place] and main.isdisjoint(column - 1 for column in values[place])
        names = main <= _filled(row) and any(headers.role_of(row[column]) for column in main)
        if beside and names and values[below] & main and not any(is_missing(row[c]) for c in main):
            return place
    return None


def _is_short_name(cell: str) -> bool:
    """Whether the cell is a column name such as 'Hours' or 'Life (h)', rather than a title."""
    return headers.role_of(cell) == "time" and len(headers.terms(cell)) <= 2


def _untitled_start(head: list[_Row]) -> int:
    """The number of title rows in a file without a header.

    Only single cells of text above wider rows can be distinguished from data.
    """
    for place, (_, row) in enumerate(head):
        cells = [cell for cell in row if cell]
        if len(cells) > 1:
            return place
        if is_value(cells[0]) or is_missing(cells[0]) or cells[0][0].isdigit():
            break
    return 0


def _report_titles(name: str, titles: list[_Row], table: Frame) -> None:
    if not titles:
        return
    text = f"Skipped {counted(len(titles), 'title row')} at the top of {name}"
    numeric = [(number, row) for number, row in titles if any(map(is_number, row))]
    if len(numeric) > 3:
        raise DataError(
            f"{name}, row {titles[-1][0] + 1}: a header comes after rows of numbers. Keep one "
            "table in the file, with one header."
        )
    if numeric:
        number, row = numeric[0]
        message = f"{text}, although row {number} holds a number: {quoted(' '.join(row))}."
        table.notices.append(Notice("skipped_rows", message))
    else:
        table.notes.append(f"{text}.")


def _check_size(name: str, rows: int, columns: int) -> None:
    if rows > limits.MAX_ROWS or columns > limits.MAX_COLUMNS or rows * columns > limits.MAX_CELLS:
        raise DataError(
            f"{name} is too large: the limits are {limits.MAX_ROWS:,} rows, "
            f"{limits.MAX_COLUMNS:,} columns and {limits.MAX_CELLS:,} cells. Remove the columns "
            "that aren't needed, and put each lifetime on a row of its own."
        )


def _store(
    name: str, head: list[_Row], rest: Iterator[list[str]], last: int, width: int
) -> tuple[list[Column], IntArray]:
    """Turn rows into columns a block at a time, without the empty rows."""
    blocks: list[list[str]] = [[] for _ in range(width)]
    kept: list[IntArray] = []
    total = 0
    rows, numbers = [row for _, row in head], np.array([number for number, _ in head], np.intp)
    while rows:
        _check_size(name, total, max(len(blocks), *map(len, rows)))
        columns = [list(map(str.strip, cells)) for cells in zip_longest(*rows, fillvalue="")]
        if columns and all("" in cells for cells in columns):
            filled = list(map(any, zip(*columns, strict=True)))
            columns = [list(compress(cells, filled)) for cells in columns]
            numbers = numbers[filled]
        if columns and len(numbers):
            blocks += [[END * len(part) for part in kept] for _ in columns[len(blocks) :]]
            stored = chain(map(block_of, columns), [END * len(numbers)] * len(blocks))
            for column, block in zip(blocks, stored, strict=False):
                column.append(block)
            kept.append(numbers)
            total += len(numbers)
        rows = list(islice(rest, _BLOCK_ROWS))
        numbers = np.arange(last + 1, last + 1 + len(rows), dtype=np.intp)
        last += len(rows)
    _check_size(name, total, len(blocks))
    return [Column(column) for column in blocks], np.concatenate(kept)


def _trim_foot(name: str, table: Frame, of_lives: bool) -> None:
    # 'Minimum' or 'Average' could well name an alternative in a decision matrix.
    labels = (
        f"(?:{TOTAL}|{_STATISTIC})" + r"(?: (?:time|life|hours|\(.*\)))?" if of_lives else TOTAL
    )
    summary = re.compile(rf"(?:{labels})\s*(?:[:=].*)?", re.IGNORECASE)
    rows = len(table.numbers)
    dropped: list[str] = []
    while rows > 1 and len(dropped) < _FOOT_ROWS:
        cells = [cell for column in table.columns if (cell := column.cell(rows - 1))]
        text = quoted(" ".join(cells).replace(STORED, ""))
        after_gap = table.numbers[rows - 1] > table.numbers[rows - 2] + 1
        sentence = len(cells) == 1 and " " in cells[0] and cells[0][0].isalpha()
        # A row that also has a date or a status is data, for a part with a name like 'Total'.
        figures = all(is_number(c) or is_missing(c) or summary.fullmatch(c) for c in cells[1:])
        if _FOOTNOTE.match(cells[0]) and not any(map(is_value, cells[1:])):
            table.notes.append(f"Skipped a footnote in {name}: {text}.")
        elif (summary.fullmatch(cells[0]) and figures) or (of_lives and after_gap and sentence):
            message = (
                f"{name}, row {table.numbers[rows - 1]}: {text} looks like a total or a remark "
                "under the table, and was left out."
            )
            table.notices.append(Notice("skipped_rows", message))
        else:
            break
        dropped.append(text)
        rows -= 1
    if dropped:
        table.columns = [column.first(rows) for column in table.columns]
        table.numbers = table.numbers[:rows]
