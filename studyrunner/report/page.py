"""The structure of a report, as plain text. The terminal and the HTML template both show it."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

from studyrunner.arrays import FloatArray
from studyrunner.study.records import Record


@dataclass(frozen=True)
class Table:
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    text_columns: Collection[int] = (0,)
    """The columns that hold text. The other columns hold numbers, and are aligned right."""
    marked: Collection[int] = ()
    """The rows to highlight."""
    shades: Sequence[Sequence[float | None]] | None = None
    """Each cell's shade from 0 to 1, if the table is a heat map."""
    links: Sequence[str] | None = None
    """The anchor that each row's first cell leads to."""
    sortable: bool = False
    """Whether the reader can sort and filter the table."""
    every_row: Record | None = None
    """The full data, if `rows` holds only the first rows.

    The key `columns` has all the values, and `digits` has the digits to show in each column.
    """


@dataclass(frozen=True)
class Figure:
    name: str
    """The name of the figure's file. It never contains text from the user."""
    caption: str
    draw: Callable[[Any], None]
    """A function that draws on Matplotlib axes. It is called only if a report is written."""


@dataclass(frozen=True)
class Listing:
    text: str


@dataclass(frozen=True)
class Sketch:
    """A simple cost curve, for pages with too many curves to draw each as a Figure."""

    ages: FloatArray
    costs: FloatArray
    unit: str | None
    interval: float
    failing: float | None = None
    oldest: float = math.inf


@dataclass(frozen=True)
class WhatIf:
    """An interactive cost curve. Its section is hidden if the browser runs no scripts."""

    curve: Record
    inputs: dict[str, str]
    """The label of each input field, by its key in `curve`."""
    axes: tuple[str, str]
    rival: str
    note: str


@dataclass(frozen=True)
class Later:
    """A block that only the HTML shows, so it is made only if a report is written."""

    make: Callable[[], Sketch | WhatIf | None]


Block = str | Table | Figure | Listing | Sketch | WhatIf | Later


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    anchor: str = ""


@dataclass(frozen=True)
class Page:
    result: Record
    headline: str
    """The decision, in a sentence."""
    explanation: str = ""
    facts: Sequence[tuple[str, str]] = ()
    overview: Sequence[Table] = ()
    """The tables shown next to the decision, in the terminal too."""
    sections: Sequence[Section] = field(default_factory=list)
    in_brief: Sequence[tuple[str, str]] = ()
    """Short facts that replace whole sections where sections aren't shown, as in the terminal."""
    curves: dict[str, Figure] = field(default_factory=dict)
    """Each component's full cost curve by name, including curves that the page doesn't show."""
    closing: Sequence[str] = ()
    """What to do next, for the end of the terminal's summary. No line is wrapped."""
    minor: Collection[str] = ()
    """The names of the facts that are left out first where room is short."""

    @property
    def main_facts(self) -> list[tuple[str, str]]:
        return [fact for fact in self.facts if fact[0] not in self.minor]

    @property
    def minor_facts(self) -> list[tuple[str, str]]:
        return [fact for fact in self.facts if fact[0] in self.minor]

    @property
    def figures(self) -> dict[str, Figure]:
        blocks = (block for section in self.sections for block in section.blocks)
        return {block.name: block for block in blocks if isinstance(block, Figure)}

    @property
    def warnings(self) -> list[Record]:
        return worth_showing(self.result)


def worth_showing(result: Record) -> list[Record]:
    """The warnings to show, without any that the headline or another warning already covers.

    The result itself keeps all the warnings.
    """
    warnings = result.get("warnings", ())
    codes = {warning["code"] for warning in warnings}
    covered = {"small_saving"}
    if codes & {"small_saving", "set_age", "unseen_ages"}:
        covered.add("extrapolation")
    if "small_saving" in codes and result.get("recommendation", {}).get("evidence") == "firm":
        covered.add("uncertain_saving")  # the only doubt is between a small saving and none
    if result.get("levels"):
        covered.add("assumed_conditions")
    if "unused_covariate" in codes:
        covered.add("pooled_groups")
    return [warning for warning in warnings if warning["code"] not in covered]
