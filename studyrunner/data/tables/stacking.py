"""A workbook's sheets as one table."""

from collections import Counter
from dataclasses import replace

import numpy as np

from studyrunner.data.tables import purposes
from studyrunner.data.tables.cells import END, Column
from studyrunner.data.tables.headers import key
from studyrunner.data.tables.table import Table
from studyrunner.errors import DataError
from studyrunner.words import listed, quoted

SHEET = "sheet"
"""The header of the added column, which holds each row's sheet name."""
_Match = dict[int, int]
"""One column of the stack: its index on each sheet that has it, by the sheet's position."""


def stacked(tables: list[Table]) -> Table:
    """One table with the rows of all the sheets.

    Columns are matched by header, in any order, and then by meaning. One that a sheet lacks is
    empty in that sheet's rows.
    """
    first, titles = tables[0], [table.sheet or "" for table in tables]
    notes = list(dict.fromkeys(note for table in tables for note in table.notes))
    matches = _by_meaning(tables, _by_header(tables), notes)
    _refuse_gaps(tables, matches)
    names = [_headers(tables, match)[0] for match in matches]
    lacking = {
        column: [title for sheet, title in enumerate(titles) if sheet not in match]
        for column, match in enumerate(matches)
        if len(match) < len(tables)
    }
    if lacking:
        notes.append(
            f"Only some sheets of {first.name} have {listed(names[c] for c in lacking)}; the "
            "other sheets' cells there are empty."
        )
    return replace(
        first,
        headers=[*names, f"{SHEET} name" if SHEET in map(key, names) else SHEET],
        named=[*(tables[min(match)].named[match[min(match)]] for match in matches), True],
        columns=[
            *(_joined(tables, match) for match in matches),
            Column([(t + END) * table.rows for t, table in zip(titles, tables, strict=True)]),
        ],
        row_numbers=np.concatenate([table.row_numbers for table in tables]),
        notes=notes,
        notices=list(dict.fromkeys(notice for table in tables for notice in table.notices)),
        sheet=None,
        sheet_column=len(matches),
        lacking=lacking,
    )


def _joined(tables: list[Table], match: _Match) -> Column:
    blocks: list[str] = []
    for sheet, table in enumerate(tables):
        blocks += table.columns[match[sheet]].blocks if sheet in match else [END * table.rows]
    return Column(blocks)


def _headers(tables: list[Table], match: _Match) -> list[str]:
    return list(dict.fromkeys(tables[s].headers[column] for s, column in sorted(match.items())))


def _by_header(tables: list[Table]) -> list[_Match]:
    matches: dict[tuple[str, int], _Match] = {}
    for sheet, table in enumerate(tables):
        seen = Counter[str]()
        for column, header in enumerate(map(key, table.headers)):
            if table.named[column] or table.columns[column].sample(1):
                seen[header] += 1
                matches.setdefault((header, seen[header]), {})[sheet] = column
    return list(matches.values())


def _by_meaning(tables: list[Table], matches: list[_Match], notes: list[str]) -> list[_Match]:
    """The matches, with those merged that have the same meaning, if no sheet has two of them."""
    alike: dict[tuple[object, ...], list[_Match]] = {}
    for match in (match for match in matches if len(match) < len(tables)):
        meanings = {purposes.meaning(tables[sheet], column) for sheet, column in match.items()}
        if len(meanings) == 1 and (meaning := meanings.pop()):
            alike.setdefault(meaning, []).append(match)
    for first, *others in alike.values():
        sheets = [sheet for match in (first, *others) for sheet in match]
        if others and len(sheets) == len(set(sheets)):
            for other in others:
                first.update(other)
                other.clear()
            names = listed(_headers(tables, first))
            notes.append(f"Read {names} of {tables[0].name} as one column.")
    return list(filter(None, matches))


def _refuse_gaps(tables: list[Table], matches: list[_Match]) -> None:
    """Raise if some sheets have ages, dates, a status or assets, but no such column is on all."""
    partial = [match for match in matches if len(match) < len(tables)]
    if not partial:
        return

    def purpose(match: _Match) -> str:
        return max(purposes.purpose(tables[sheet], column) for sheet, column in match.items())

    shared = {purpose(match) for match in matches if len(match) == len(tables)}
    # Without headers, nothing shows which columns of a wider sheet are the extra ones.
    unmatched = not shared or not all(any(table.named) for table in tables)
    needed = {purpose(match) for match in partial} - shared - {""}
    gaps = [match for match in partial if purpose(match) in needed] or (unmatched and partial)
    if not gaps:
        return
    having = min(gaps[0])
    without = next(sheet for sheet in range(len(tables)) if sheet not in gaps[0])
    sides = [
        f"only {quoted(tables[sheet].sheet or '')} has {listed(own)}"
        for sheet, other in ((having, without), (without, having))
        if (own := [tables[sheet].headers[m[sheet]] for m in gaps if sheet in m and other not in m])
    ]
    in_service = (
        " If one sheet lists the parts that are still fitted, name it in data.in_service, and the "
        "others in data.sheet."
    )
    raise DataError(
        f"{tables[0].name}: the sheets {listed(tables[s].sheet or '' for s in (having, without))} "
        f"can't be stacked, as {', and '.join(sides)}. Give them the same headers, or list only "
        "those that belong together in data.sheet."
        + (in_service if purposes.AGE in needed | shared else "")
    )
