"""The components that each order is about: from a column, from `data.parts`, or proposed."""

from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.data.lives import Roles, grouping
from studyrunner.data.lives.amounts import added_up
from studyrunner.data.logs.orders.work_done import WorkDone
from studyrunner.data.options import BETWEEN_PARTS, DataOptions
from studyrunner.data.tables.cells import is_empty, is_missing
from studyrunner.data.work import ProposedPart, Work
from studyrunner.errors import DataError, Notice
from studyrunner.words import listed, quoted

Parts = tuple[tuple[str, tuple[str, ...]], ...]


@dataclass(frozen=True, eq=False)
class Components:
    """The arrays have an entry for each pair of a row and a component that it is about."""

    names: list[str]
    row: IntArray
    component: IntArray
    work: IntArray
    words: Parts = ()
    """The words of each component, if they come from the descriptions."""

    def of_rows(self, kinds: IntArray) -> tuple[list[str], IntArray]:
        """For each row: the work that renews most, and the components that got it."""
        work = self.work_in_rows(kinds)
        shown, leading = [""] * len(kinds), self.work == work[self.row]
        for row, part in zip(
            self.row[leading].tolist(), self.component[leading].tolist(), strict=True
        ):
            shown[row] += (BETWEEN_PARTS if shown[row] else "") + self.names[part]
        return shown, work

    def work_in_rows(self, kinds: IntArray) -> IntArray:
        work = np.full(len(kinds), len(Work))
        np.minimum.at(work, self.row, self.work)
        return np.where(work < len(Work), work, kinds)


def propose_parts(work: WorkDone, cost: FloatArray | None) -> list[ProposedPart]:
    texts = len(work.descriptions.kinds)
    paid = None
    if cost is not None:
        paid = np.nan_to_num(added_up(cost[: len(work.text)], work.text, texts))
    return work.descriptions.propose(np.bincount(work.text, minlength=texts), paid)


def components_of(
    files: list[Roles], options: DataOptions, work: WorkDone, proposed: list[ProposedPart]
) -> Components:
    roles = files[0]
    if options.parts and options.group is not None:
        raise DataError("data.parts takes the place of data.group. Keep one of them.")
    if options.parts and "text" not in roles.chosen:
        cause = "data.parts needs the column that describes the work"
        raise roles.question("text", cause, *roles.free(kind="text"))
    if "group" in roles.chosen:
        return _in_column(files, work)
    parts = options.parts
    if not parts and "group" not in roles.declined:
        parts = tuple((part.name, part.words) for part in proposed)
    found = []
    for place, (name, words) in enumerate(parts):
        rows, kinds = work.on_part(words)
        about = kinds != Work.OTHER
        found.append((rows[about], np.full(about.sum(), place), kinds[about]))
        if not about.any():
            text = f"No row of {roles.table.name} is about {listed(words)}, for {quoted(name)}."
            roles.table.notices.append(Notice("unknown_component", text))
    none = (np.empty(0, np.intp),) * 3
    row, component, kinds = (np.concatenate(each) for each in zip(none, *found, strict=True))
    return Components([name for name, _ in parts], row, component, kinds, parts)


def _in_column(files: list[Roles], work: WorkDone) -> Components:
    table, column = files[0].table, files[0].chosen["group"]
    cells, codes = table.columns[column].coded()
    blank: BoolArray = np.array([is_empty(cell) or is_missing(cell) for cell in cells])[codes]
    names, group = grouping.read_names([(f.table, f.chosen["group"]) for f in files], blank)
    kinds = np.r_[work.kinds, np.full(len(group) - table.rows, Work.UNKNOWN)]
    rows = np.flatnonzero(group >= 0)
    return Components(names, rows, group[rows], kinds[rows])
