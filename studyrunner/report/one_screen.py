"""A fleet's summary within 24 lines of 100 columns, whatever its page holds.

Every passage starts with no room. Room is then given in order of importance, as long as the whole
still fits. Warnings that get none are named together, by kind.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from rich.cells import cell_len, chop_cells

from studyrunner import words
from studyrunner.report.page import Page, Table
from studyrunner.report.remarks import by_kind

HEIGHT, WIDTH = 24, 100
_WIDEST_LABEL = 30
_ALL = HEIGHT
_LEFT_OUT = "This is a summary. The folder has the rest."

Line = tuple[str, str | None]
"""The text and its style."""


@dataclass(eq=False)
class _Passage:
    text: str
    width: int
    style: str | None = None
    label: str = ""
    """It stands before the first line, and the other lines are indented as far."""
    room: int = 0

    @cached_property
    def _wrapped(self) -> list[str]:
        return _wrap(self.text, self.width - cell_len(self.label))

    @property
    def size(self) -> int:
        return len(self._wrapped)

    def lines(self) -> list[Line]:
        indent, shown = cell_len(self.label), self._wrapped[: self.room]
        if 0 < self.room < self.size:
            shown[-1] = _shortened(" ".join(self._wrapped[self.room - 1 :]), self.width - indent)
        return [
            ((" " * indent if place else self.label) + line, self.style)
            for place, line in enumerate(shown)
        ]


@dataclass(eq=False)
class _Rows:
    """A table's first rows, with as many of its first columns as fit."""

    table: Table
    width: int
    room: int = 0

    @property
    def size(self) -> int:
        return len(self.table.rows)

    def lines(self) -> list[Line]:
        if not (rows := self.table.rows[: self.room]):
            return []
        most = self.width // 3
        grid = [[_shortened(cell, most) for cell in row] for row in (self.table.headers, *rows)]
        lines = [""] * len(grid)
        for place, column in enumerate(zip(*grid, strict=True)):
            size, left = max(map(cell_len, column)), place in self.table.text_columns
            if cell_len(lines[0]) + size > self.width:
                break
            lines = [
                f"{line}{_padded(cell, size, left)}  "
                for line, cell in zip(lines, column, strict=True)
            ]
        header, *body = map(str.rstrip, lines)
        caption = _shortened(self.table.caption, self.width)
        return [(caption, None), (header, "bold"), *((line, None) for line in body)]


def one_screen(
    page: Page, tables: Sequence[Table], read: Sequence[str], last: str, columns: int
) -> list[Line]:
    """The lines that stand before the line `last`, in a terminal with so many columns."""
    width = max(min(columns, WIDTH), 2 * _WIDEST_LABEL)
    opening = [
        _Passage(f"{page.result['name']}: {page.headline}", width, "bold"),
        _Passage(page.explanation, width),
    ]
    facts, grids = list(_facts(page, width)), [_Rows(table, width) for table in tables]
    notes, kinds = [_Passage(note, width) for note in read], by_kind(page)
    warnings = [_Passage(str(kind), width, "yellow") for kind in kinds]
    everything: list[_Passage | _Rows] = [*opening, *facts, *grids, *notes, *warnings]

    def lines() -> list[Line]:
        found = [line for each in opening for line in each.lines()] + [("", None)]
        found += [line for each in everything[len(opening) :] for line in each.lines()]
        unsaid = [kind.label for kind, text in zip(kinds, warnings, strict=True) if not text.room]
        title = "Warnings" if len(unsaid) == len(kinds) else "Other warnings"
        if unsaid:
            found += _Passage(
                f"{title}: {'; '.join(dict.fromkeys(unsaid))}.", width, "yellow", room=4
            ).lines()
        is_cut = any(each.room < each.size for each in everything)
        return found + [(_LEFT_OUT, None)] * is_cut

    overview, checks = grids[: len(page.overview)], grids[len(page.overview) :]
    claims: list[tuple[Sequence[_Passage | _Rows], int]] = [
        (opening, 3),
        (checks, 3),
        (facts[:6], 1),
        (notes[:1], 1),
        ([text for kind, text in zip(kinds, warnings, strict=True) if not kind.names][:1], 2),
        (facts, 1),
        ([*opening, *warnings[:2], *facts, *notes], _ALL),
        (overview, 3),
        (warnings, _ALL),
        *((grids, rows) for rows in range(1, _ALL)),
    ]
    height = HEIGHT - min(len(chop_cells(last, width)), 3)
    for passages, room in claims:
        for passage in passages:
            before, passage.room = passage.room, max(passage.room, room)
            if len(lines()) > height:
                passage.room = before
    return lines()


def _facts(page: Page, width: int) -> Iterator[_Passage]:
    facts = [
        (_shortened(name, _WIDEST_LABEL), text)
        for name, text in (*page.main_facts, *page.in_brief, *page.minor_facts)
    ]
    size = max((cell_len(name) for name, _ in facts), default=0) + 2
    for name, text in facts:
        yield _Passage(text, width, label=_padded(name, size, left=True))


def _padded(text: str, size: int, left: bool) -> str:
    space = " " * (size - cell_len(text))
    return text + space if left else space + text


def _plain(text: str) -> str:
    return re.sub(r"\s+", " ", words.printable(text)).strip()


def _wrap(text: str, width: int) -> list[str]:
    lines: list[str] = []
    for word in _plain(text).split():
        if lines and cell_len(lines[-1]) + 1 + cell_len(word) <= width:
            lines[-1] += f" {word}"
        else:
            lines += chop_cells(word, width)
    return lines


def _shortened(text: str, width: int) -> str:
    """The text on one line. It is cut between items or words, as half a number would mislead."""
    text = _plain(text)
    if cell_len(text) <= width:
        return text
    start = _wrap(text, width - 4)[0]
    return f"{start[: start.rfind(';') + 1] or start} ..."
