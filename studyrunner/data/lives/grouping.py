"""Read the names of components and assets, and split rows by name."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from studyrunner.arrays import BoolArray, IntArray
from studyrunner.data.tables import Table
from studyrunner.errors import Notice
from studyrunner.words import listed

_NO_NAME = re.compile(r"|#?n/a|nan|null|<na>|[-?.]+|#[A-Z/0]+[!?]", re.IGNORECASE)


def read_names(
    places: Sequence[tuple[Table, int]], optional: BoolArray | None = None
) -> tuple[list[str], IntArray]:
    """The sorted names in these columns, and each row's index among them, table after table.

    Names that differ only in case, spacing or a final full stop are the same name. In the first
    table, the `optional` rows need no name, and get -1.
    """
    coded = []
    spellings: dict[str, set[str]] = {}
    for position, (table, column) in enumerate(places):
        cells, codes = table.columns[column].coded()
        wanted = ~optional if optional is not None and position == 0 else np.ones(table.rows, bool)
        bad = np.array([bool(_NO_NAME.fullmatch(cell)) for cell in cells])
        table.refuse(bad[codes] & wanted, column, "the name is missing. Fill it in on every row.")
        folded = [name_key(cell) for cell in cells]
        for place in np.unique(codes[wanted]).tolist():
            spellings.setdefault(folded[place], set()).add(cells[place])
        coded.append((folded, codes, wanted))

    order = sorted(spellings, key=lambda name: min(spellings[name]))
    merged = [sorted(spellings[name]) for name in order if len(spellings[name]) > 1]
    if merged:
        more = f", and likewise {len(merged) - 1:,} more" if len(merged) > 1 else ""
        places[0][0].notes.append(f"Read {listed(merged[0])} as one name{more}.")
    names = [min(spellings[name]) for name in order]
    _warn_of_lookalikes(*places[0], names)
    rank = {name: place for place, name in enumerate(order)}
    rows = [
        np.where(wanted, np.array([rank.get(name, -1) for name in folded], np.intp)[codes], -1)
        for folded, codes, wanted in coded
    ]
    return names, np.concatenate(rows)


def _warn_of_lookalikes(table: Table, column: int, names: list[str]) -> None:
    """Warn of names that might be the same, such as 'P-101' and 'P101', or '007' and '7'."""
    first: dict[tuple[str, ...], str] = {}
    for name in names:
        parts = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\D)[\s_-](?=\D)", "", name.casefold()))
        other = first.setdefault(tuple(part.lstrip("0") for part in parts), name)
        if other != name:
            message = (
                f"{table.name}, {table.label(column)}: {listed([other, name])} were read as "
                "different names. If they are the same, spell them the same."
            )
            table.notices.append(Notice("similar_names", message))
            return


def name_key(name: str) -> str:
    """A normalized name, equal for all spellings of the same name."""
    # One export writes machine 7 as '7', another as '7.0'.
    if whole := re.fullmatch(r"(\d+)\.0", name):
        return whole[1]
    return " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".,;").split())


def split(names: list[str], group: IntArray | None) -> dict[str, IntArray | slice]:
    """The rows of each name. One sort is used, so the time doesn't grow with rows times groups."""
    if len(names) == 1 or group is None:
        return {names[0]: slice(None)}
    order = np.argsort(group, kind="stable")
    edges = np.searchsorted(group[order], np.arange(len(names) + 1))
    return {name: order[edges[i] : edges[i + 1]] for i, name in enumerate(names)}
