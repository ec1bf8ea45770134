"""A report as plain text in a structure. The terminal and the HTML template both show it."""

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
    """The others hold numbers, and are set flush right."""
    marked: Collection[int] = ()
    """Rows to stand out."""
    shades: Sequence[Sequence[float | None]] | None = None
    """For a heat map: from 0 to 1 for each cell."""
    links: Sequence[str] | None = None
    """The anchor that each row's first cell leads to."""
    sortable: bool = False
    """Whether the reader can sort and filter it."""
    every_row: Record | None = None
    """If `rows` are only the first: the `columns` of all, and the `digits` to show in each."""


@dataclass(frozen=True)
class Figure:
    name: str
    """Of its file. Never users' text."""
    caption: str
    draw: Callable[[Any], None]
    """Takes Matplotlib axes. Called only if a report is written."""


@dataclass(frozen=True)
class Listing:
    text: str


@dataclass(frozen=True)
class Sketch:
    """A plain cost curve, for pages that have too many for each to be a Figure."""

    ages: FloatArray
    costs: FloatArray
    unit: str | None
    interval: float
    failing: float | None = None
    oldest: float = math.inf


@dataclass(frozen=True)
class WhatIf:
    """A cost curve that the reader can move. Without scripts its section is left out."""

    curve: Record
    inputs: dict[str, str]
    """Their labels, by their keys in the curve."""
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
    """Tables that belong with the decision, in the terminal too."""
    sections: Sequence[Section] = field(default_factory=list)
    in_brief: Sequence[tuple[str, str]] = ()
    """Facts that stand for whole sections, where those aren't shown."""
    curves: dict[str, Figure] = field(default_factory=dict)
    """Each component's cost curve in full, by its name, whether or not the page has it."""

    @property
    def figures(self) -> dict[str, Figure]:
        blocks = (block for section in self.sections for block in section.blocks)
        return {block.name: block for block in blocks if isinstance(block, Figure)}

    @property
    def warnings(self) -> list[Record]:
        return worth_showing(self.result)


def worth_showing(result: Record) -> list[Record]:
    """Without those that the headline or another warning covers. Programs still get them all."""
    warnings = result["warnings"]
    codes = {warning["code"] for warning in warnings}
    covered = {"small_saving"}
    if codes & {"small_saving", "set_age", "unseen_ages"}:
        covered.add("extrapolation")
    if "small_saving" in codes and result.get("recommendation", {}).get("evidence") == "firm":
        covered.add("uncertain_saving")  # whether it pays a little or not at all
    if result.get("levels"):
        covered.add("assumed_conditions")
    if "unused_covariate" in codes:
        covered.add("pooled_groups")
    return [warning for warning in warnings if warning["code"] not in covered]
