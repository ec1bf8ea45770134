"""Failure modes, from the column that names them or from the values of a status column."""

from dataclasses import dataclass, replace

import numpy as np

from studyrunner.arrays import BoolArray, IntArray
from studyrunner.data.lives import grouping, status
from studyrunner.data.lives.roles import Roles
from studyrunner.data.tables import headers
from studyrunner.data.tables.cells import is_missing
from studyrunner.data.vocabulary import CELLS
from studyrunner.errors import DataError
from studyrunner.life.data import LifeData
from studyrunner.words import listed

UNLABELLED = "unlabelled"
_MOST_MODES = 30
_NO_FAILURE = status.SUSPENSION | status.REPLACEMENT | status.READING | CELLS["no_mode"] | {""}


@dataclass(frozen=True)
class Labels:
    names: list[str]
    codes: IntArray
    """For each row, the index of its mode in `names`; -1 if the row is not a failure."""

    def take(self, rows: IntArray | BoolArray | slice) -> "Labels":
        return Labels(self.names, self.codes[rows])

    @property
    def present(self) -> tuple[str, ...]:
        codes = np.unique(self.codes[self.codes >= 0])
        return tuple(self.names[code] for code in codes.tolist())


def _is_no_failure(cell: str) -> bool:
    return status.token(cell) in _NO_FAILURE


def read_modes(roles: Roles, failed: BoolArray | None) -> Labels:
    """The failure mode of each row.

    `failed` comes from the status column, if there is one. Its failures that have no mode get the
    mode `UNLABELLED`.
    """
    table, column = roles.table, roles.chosen["mode"]
    cells, codes = table.columns[column].coded()
    blank = np.array([_is_no_failure(cell) for cell in cells])[codes]
    unknown = np.array([is_missing(cell) for cell in cells])[codes]
    errors = np.array([cell.startswith("#") for cell in cells])[codes] & unknown
    table.refuse(errors, column, "{} is a spreadsheet error. Mend the formula, or remove the row.")
    failed = ~blank if failed is None else failed
    labelled = failed & ~blank & ~unknown
    if not labelled.any():
        raise DataError(
            f"{table.name}, {table.label(column)} names no failure's mode. Choose another column "
            "in data.mode, or remove that key."
        )
    names, places = grouping.read_names([(table, column)], ~labelled)
    if len(names) > _MOST_MODES:
        raise DataError(
            f"{table.name}, {table.label(column)} has {len(names):,} different values, too many "
            f"for failure modes. Merge them into at most {_MOST_MODES}, or remove data.mode."
        )
    if (failed & ~labelled).any():
        if UNLABELLED not in names:
            names = [*names, UNLABELLED]
        places = np.where(failed & ~labelled, names.index(UNLABELLED), places)
    others = sorted({cells[code] for code in np.unique(codes[~failed]).tolist()})
    no_failure = (
        f"; {listed(others)} as no failure" if others and "status" not in roles.chosen else ""
    )
    table.notes.append(
        f"In {table.label(column)}, read {listed(names)} as failure modes{no_failure}."
    )
    return Labels(names, places)


def lives_by_mode(lives: LifeData, labels: Labels) -> dict[str, LifeData]:
    """The lifetimes for each failure mode, with the failures of other modes as suspensions.

    An interval-censored failure is a suspension at the interval's midpoint for the other modes.
    """
    found = {}
    for code in np.unique(labels.codes[lives.failed]).tolist():
        of_mode = lives.failed & (labels.codes == code)
        time = np.where(of_mode, lives.time, lives.middle)
        after = np.where(of_mode, lives.last_seen, time)
        found[labels.names[code]] = replace(
            lives, time=time, failed=of_mode, after=after
        ).canonical()
    return found


def ignored_modes(roles: Roles, failed_value: tuple[str, ...] | None) -> Labels:
    """The status values that are not in `failed_value`, but look like other failure modes."""
    table = roles.table
    if not failed_value or "status" not in roles.chosen:
        return Labels([], np.broadcast_to(np.intp(-1), table.rows))
    picked = {status.token(value.strip()) for value in failed_value}
    cells, codes = table.columns[roles.chosen["status"]].coded()
    others = [c for c in cells if not _is_no_failure(c) and status.token(c) not in picked]
    said = {term for text in (*others, *failed_value) for term in headers.terms(text)}
    header = table.headers[roles.chosen["status"]]
    if said.isdisjoint(CELLS["mechanisms"]) and not headers.has_word(header, "mode"):
        others = [cell for cell in others if status.token(cell) in status.FAILURE - {"f", "event"}]
    places = {name: place for place, name in enumerate(sorted(others))}
    return Labels(list(places), np.array([places.get(cell, -1) for cell in cells])[codes])
