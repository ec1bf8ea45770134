"""Names of components and assets, and lives split by them."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from studyrunner.arrays import BoolArray, IntArray
from studyrunner.data.table import Table
from studyrunner.data.wording import listed
from studyrunner.life.data import LifeData


def read_names(
    places: Sequence[tuple[Table, int]], optional: BoolArray | None = None
) -> tuple[list[str], IntArray]:
    """The sorted names in these columns, and each row's place among them, table after table.

    Names that differ only in case or spacing are one. In the first table, the `optional` rows
    need no name, and get -1.
    """
    coded = []
    spellings: dict[str, set[str]] = {}
    for position, (table, column) in enumerate(places):
        cells, codes = table.columns[column].coded()
        wanted = ~optional if optional is not None and position == 0 else np.ones(table.rows, bool)
        bad = np.array(
            [not cell or bool(re.fullmatch(r"#N/A|#.*[A-Z0][!?]", cell)) for cell in cells]
        )
        table.refuse(bad[codes] & wanted, column, "the name is missing. Fill it in on every row.")
        folded = [_folded(cell) for cell in cells]
        for place in np.unique(codes[wanted]).tolist():
            spellings.setdefault(folded[place], set()).add(cells[place])
        coded.append((folded, codes, wanted))

    order = sorted(spellings, key=lambda name: min(spellings[name]))
    merged = [sorted(spellings[name]) for name in order if len(spellings[name]) > 1]
    if merged:
        more = f", and likewise {len(merged) - 1:,} more" if len(merged) > 1 else ""
        places[0][0].notes.append(f"Read {listed(merged[0])} as one name{more}.")
    rank = {name: place for place, name in enumerate(order)}
    rows = [
        np.where(wanted, np.array([rank.get(name, -1) for name in folded], np.intp)[codes], -1)
        for folded, codes, wanted in coded
    ]
    return [min(spellings[name]) for name in order], np.concatenate(rows)


def _folded(name: str) -> str:
    # One export writes machine 7 as '7', another as '7.0'.
    if whole := re.fullmatch(r"(\d+)\.0", name):
        return whole[1]
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def split(lives: LifeData, names: list[str], group: IntArray) -> dict[str, LifeData]:
    """One sort, so the time grows with the rows and not with rows times groups."""
    if len(names) == 1:
        return {names[0]: lives.simplified()}
    order = np.argsort(group, kind="stable")
    edges = np.searchsorted(group[order], np.arange(len(names) + 1))
    return {name: lives.take(order[edges[i] : edges[i + 1]]) for i, name in enumerate(names)}
