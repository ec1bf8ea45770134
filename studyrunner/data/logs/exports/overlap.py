"""Which rows of a later export are new, and whether it agrees with the earlier one."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray
from studyrunner.data.lives.grouping import name_key
from studyrunner.data.logs.exports.export import Export
from studyrunner.data.reading import Timeline
from studyrunner.data.tables.dates import DAY
from studyrunner.errors import DataError, Notice
from studyrunner.words import counted, listed

_FEW = 3  # rows; fewer differences can be corrections
_USUAL_DELAY = 60 * DAY  # between a job and its record


@dataclass(frozen=True)
class Overlap:
    added: BoolArray
    """The rows of the new export that the old one lacks."""
    repeated: int
    """The number of rows that both have."""
    dropped_assets: set[str]
    """The assets that the new export should repeat rows of, but doesn't have at all."""
    notices: list[Notice]


def overlap(old: Export, new: Export, timeline: Timeline) -> Overlap:
    """Compare two exports. Where they describe the same time differently, the old one stands.

    A row that was entered late is added, unless its asset has also lost a row: the pair is then
    probably one corrected record. Raises DataError if the exports contradict each other.
    """
    first, last = _span(old, new)
    known, repeated = _shared(old, new), _shared(new, old)
    later = (new.days > last) | np.isnan(new.days)
    differs = ~repeated & ~later & (new.days >= first)
    _refuse_other_history(old, new, differs & (new.days < last - _USUAL_DELAY * old.dated), last)
    covered = _covered(old, known)
    in_new = np.isin(old.assets, new.assets)
    lost = covered & ~known & in_new
    _refuse_lost_replacements(old, new, timeline, covered & in_new)
    late = differs & ~np.isin(new.assets, np.array(old.assets)[lost])
    if not old.dated:  # a lower reading may come from a new meter
        late &= new.days == last
    absent = Counter(np.array(old.assets)[covered & ~in_new].tolist())
    notices = []
    if (unused := int((differs & ~late).sum())) + lost.sum():
        text = (
            f"For the time that both cover, {new.table.name} has {counted(unused, 'row')} that "
            f"{old.table.name} lacks, and lacks {int(lost.sum()):,} of its rows. The earlier "
            "version was used. If these are corrections, run a new study on a complete export."
        )
        notices.append(Notice("history_differs", text))
    dropped = {asset for asset, rows in absent.items() if rows >= _FEW}
    return Overlap(~repeated & (later | late), int(repeated.sum()), dropped, notices)


def _span(old: Export, new: Export) -> tuple[FloatArray, FloatArray]:
    """For each new row, the first and the last time of the old export: by meter, on its asset."""
    if old.dated:
        rows = np.ones(new.table.rows)
        return rows * np.nanmin(old.days), rows * np.nanmax(old.days)
    names, asset = np.unique([*old.assets, *new.assets], return_inverse=True)
    first, last = np.full(len(names), np.inf), np.full(len(names), -np.inf)
    np.fmin.at(first, asset[: old.table.rows], old.times)
    np.fmax.at(last, asset[: old.table.rows], old.times)
    return first[asset[old.table.rows :]], last[asset[old.table.rows :]]


def _shared(one: Export, other: Export) -> BoolArray:
    """Which rows of one export are in the other. Each row there accounts for one row here."""
    left, found = Counter(other.identities()), []
    for identity in one.identities():
        found.append(left[identity] > 0)
        left[identity] -= 1
    return np.array(found, bool)


def _covered(old: Export, known: BoolArray) -> BoolArray:
    """The old rows that are later than the first row that the new export repeats."""
    clock = np.unique([""] * old.table.rows if old.dated else old.assets, return_inverse=True)[1]
    first = np.full(clock.max() + 1, np.inf)
    np.fmin.at(first, clock[known], old.days[known])
    return np.asarray(old.days > first[clock])


def _visits(export: Export) -> list[tuple[str, float]]:
    return list(zip(export.assets, export.days.tolist(), strict=True))


def _refuse_other_history(old: Export, new: Export, differs: BoolArray, last: FloatArray) -> None:
    if set(old.assets).isdisjoint(new.assets):
        names = [sorted(set(e.table.texts(e.roles.chosen["asset"]))) for e in (new, old)]
        raise DataError(
            f"{new.table.name} doesn't continue {old.table.name}: it has none of the study's "
            f"assets. It names {listed(names[0], most=3)}, and the study has "
            f"{listed(names[1], most=3)}. Export the same assets, under the same names."
        )
    visits = set(_visits(old))
    seen = np.array([visit in visits for visit in _visits(new)])
    if (strange := int((differs & ~seen).sum())) >= max(_FEW, (seen & (new.days <= last)).sum()):
        meter = "" if old.dated else " If a meter was replaced, add its last reading to the rest."
        raise DataError(
            f"{new.table.name} doesn't continue {old.table.name}: for the time that both cover, "
            f"{strange:,} of its rows are not in {old.table.name}. Export the same assets and "
            f"the same kinds of order as for the study.{meter}"
        )


def _refuse_lost_replacements(
    old: Export, new: Export, timeline: Timeline, covered: BoolArray
) -> None:
    """Refuse an export that was filtered differently, as its later rows are incomplete too."""
    names = [name_key(name) for name in timeline.assets]
    days = timeline.when // DAY * DAY if old.dated else timeline.when
    replaced = set(zip((names[a] for a in timeline.asset.tolist()), days.tolist(), strict=True))
    due = replaced & {visit for visit, due in zip(_visits(old), covered, strict=True) if due}
    if (lost := len(due - set(_visits(new)))) >= max(_FEW, len(due) / 5):
        raise DataError(
            f"{new.table.name} doesn't continue {old.table.name}: for the time that both cover, "
            f"it lacks {lost:,} of {len(due):,} replacements. Export the same components and the "
            "same kinds of order as for the study."
        )
