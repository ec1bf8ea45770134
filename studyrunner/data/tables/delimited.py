"""Split text into rows and cells, detecting the separator."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from studyrunner.data.tables import headers, limits
from studyrunner.data.tables.cells import is_missing, is_number, is_value
from studyrunner.data.tables.quoting import with_standard_quotes
from studyrunner.errors import AmbiguousDataError, Choice, DataError, Notice
from studyrunner.words import quoted

ONE_COLUMN = "\0"
"""The separator of a file that has none: text never holds this character."""
_SAMPLE_LINES = 200
_DECLARED = re.compile(rb'"?sep=([^\n"])"?[,;\t ]*\n', re.IGNORECASE)


def split(
    name: str,
    content: bytes,
    decimal: str | None,
    section: str,
    notices: list[Notice],
    spaces: bool = True,
) -> tuple[Iterator[list[str]], str]:
    """Every row of the file, empty ones too, and the separator, which with `spaces` may be one."""
    if content.count(b"\n") > limits.MAX_ROWS + _SAMPLE_LINES:
        raise DataError(
            f"{name} has more than {limits.MAX_ROWS:,} rows, which is the limit. Merge equal "
            "rows with a count column, or split the file."
        )
    declared = _DECLARED.match(content)
    if declared and declared[1].isascii():
        # The line stays, empty, so that rows keep their numbers.
        separator, content = declared[1].decode(), content[declared.end() - 1 :]
    else:
        filled = filter(None, (line.strip(" \n") for line in _lines(content)))
        sample = [line[:20_000] for line in islice(filled, _SAMPLE_LINES)]
        separator = _separator(sample, spaces)
        if separator == "," and _commas_in_numbers(name, sample, decimal, section, notices):
            separator = ONE_COLUMN
    return _rows(name, with_standard_quotes(content, separator), separator), separator


def _lines(content: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="\n")


def _fields(line: str, separator: str) -> list[str]:
    row = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in row]


def _separator(sample: list[str], spaces: bool) -> str:
    """The separator that leaves a clean number or date in most rows.

    Counting separators would be misled by decimal commas and by commas in comments.
    """
    scores = {}
    for separator in "\t;|,":
        rows = [_fields(line, separator) for line in sample]
        valued = [any(map(is_value, row[:50])) for row in rows]
        wide = {has for row, has in zip(rows, valued, strict=True) if len(row) > 1}
        above = rows[valued.index(True) - 1] if any(valued[1:]) and not valued[0] else []
        named = len(above) > 1 and all(map(headers.role_of, above))
        if True in wide or named or (wide and not any(valued) and len(rows[-1]) > 1):
            scores[separator] = (sum(valued), False in wide)
    best = max(scores, key=scores.__getitem__, default=ONE_COLUMN)
    if not spaces:
        return best
    whole = sum(any(map(is_value, _fields(line, ONE_COLUMN))) for line in sample)
    found = scores[best][0] if scores else whole
    spaced = [_fields(line, " ") for line in sample]
    if found * 2 < sum(len(row) > 1 and any(map(is_value, row[:50])) for row in spaced) > 1:
        return " "
    # Under 'lower upper', '100 200' is two numbers and not one with a space in it.
    roles = {headers.role_of(cell) for cell in spaced[0]} if spaced else set()
    if not scores and ({"lower", "upper"} <= roles or {"time", "entry"} <= roles):
        return " "
    if best == "," and len(sample) > 2 and _spaced_decimal_commas(spaced):
        return " "
    return best


def _spaced_decimal_commas(rows: list[list[str]]) -> bool:
    """Whether the rows look like '16,5 F', under a header without a comma."""
    header, *body = rows
    return (
        len(header) > 1
        and "," not in "".join(header)
        and all(len(row) == len(header) and is_number(row[0]) for row in body)
    )


def _commas_in_numbers(
    name: str, sample: list[str], decimal: str | None, section: str, notices: list[Notice]
) -> bool:
    """Whether the file is one column of numbers like '16,60', rather than two columns."""
    numbers = [line for line in sample if is_number(line)]
    if not numbers:
        return False
    start = sample.index(numbers[0])
    others = [line for line in sample[start:] if "," in line and not is_number(line)]
    if len(others) * 2 > len(numbers):
        return False
    title = [line for line in sample[:start] if not is_missing(line)]
    above = _fields(title[-1], ",") if title else []
    if len(above) > 1 and not (len(above) == 2 and _is_unit_after_comma(*above)):
        return False
    grouped = all(re.fullmatch(r"[^,]*|[-+]?\d{1,3}(,\d{3})+(\.\d*)?\D*", n) for n in numbers)
    if decimal == "." or any(re.search(r",.*[,.]|\.\d{1,2},|\.\d{4,},", n) for n in numbers):
        return grouped
    tails = {line.partition(",")[2] for line in numbers}
    if decimal == "," or "" in tails:
        return True
    if not above and all(re.fullmatch(r"\d+\.\d{3},[01]", line) for line in numbers):
        return False
    if (tails <= {"0", "1"} and "1" in tails) or (not above and max(map(len, tails)) == 1):
        raise AmbiguousDataError(
            f"{name}: {quoted(numbers[0])} could be one number with a decimal comma, or two "
            f"columns. Set {section}.decimal=comma for one number, or {section}.decimal=point "
            "for two columns.",
            key := f"{section}.decimal",
            [Choice("one number", {key: "comma"}), Choice("two columns", {key: "point"})],
        )
    if not above and not grouped:
        message = (
            f"{name} has no header, and its commas were read as decimal marks. If they separate "
            f"two columns, set {section}.decimal=point."
        )
        notices.append(Notice("decimal_mark", message))
    return True


def _is_unit_after_comma(first: str, second: str) -> bool:
    """Whether two cells are one header, as 'Time, h' is. 'km,hours' and 'time,d' may be two."""
    if first.count("(") > first.count(")"):
        return True
    unit = headers.is_unit(second) and (len(second) > 1 or second == "h")
    return unit and headers.role_of(first) == "time" and headers.unit_of(first) is None


def _rows(name: str, content: bytes, separator: str) -> Iterator[list[str]]:
    lines: Iterable[str] = _lines(content)
    if separator == " ":
        lines = (line.strip(" \n") + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    done = line = 0
    try:
        while rows := list(islice(reader, 512)):
            if reader.line_num - line != len(rows):
                _check_quotes(name, rows, done, separator)
            done, line = done + len(rows), reader.line_num
            yield from rows
    except csv.Error:
        raise DataError(
            f"{name}, near row {reader.line_num}: a cell is too long. Look above it for a "
            "quotation mark that is never closed."
        ) from None


def _check_quotes(name: str, rows: list[list[str]], done: int, separator: str) -> None:
    """Raise an error if an unclosed quotation mark has merged later rows into one cell."""
    for number, row in enumerate(rows, done + 1):
        for place, cell in enumerate(row):
            for line in cell.split("\n")[1:]:
                inner = [part.strip() for part in line.split(separator)]
                as_wide = len(inner) > place and (len(inner) > 1 or len(row) == 1)
                if as_wide and any(map(is_value, inner)):
                    raise DataError(
                        f"{name}, row {number}, column {place + 1}: a quotation mark opens here "
                        f"and takes in the next rows, such as {quoted(line)}. Remove or close it."
                    )
