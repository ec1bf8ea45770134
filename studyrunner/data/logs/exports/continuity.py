"""Whether a later export goes on where a study ended, and for which assets."""

import numpy as np
from scipy import special

from studyrunner.arrays import BoolArray, FloatArray
from studyrunner.data.lives.grouping import name_key
from studyrunner.data.logs.exports.export import Export
from studyrunner.data.reading import Timeline
from studyrunner.data.tables.dates import DAY, as_text
from studyrunner.errors import DataError, Notice

_IMPLAUSIBLE, _SUSPECT = 0.001, 0.02  # probabilities


def day_of(seconds: float) -> str:
    return as_text(np.array([seconds // DAY * DAY]))[0]


def study_ends(timeline: Timeline, export: Export) -> FloatArray:
    """For each row, when the study stopped observing its asset."""
    ends = dict(zip(map(name_key, timeline.assets), timeline.ends.tolist(), strict=True))
    other = float(timeline.ends.max()) if timeline.dated else -np.inf
    return np.array([ends.get(asset, other) for asset in export.assets])


def refuse_nothing_later(old: Export, new: Export, timeline: Timeline) -> None:
    end = timeline.ends.max() if timeline.dated else study_ends(timeline, new)
    if (new.times > end).any():
        return
    if np.isnan(new.times).all():
        label = new.table.label(new.roles.chosen["date" if new.dated else "meter"])
        raise DataError(f"{new.table.name}, {label}: no cell can be read. Check that column.")
    cause = (
        "no meter reading is above those that the study had (after a change of meter, add the old "
        "one's last reading)"
    )
    if timeline.dated:
        last = day_of(float(np.nanmax(new.times)))
        cause = f"its last date is {last}, and the study ended on {day_of(float(np.max(end)))}"
    if sorted(old.identities(), key=str) == sorted(new.identities(), key=str):
        cause = f"it has the same rows as {old.table.name}, which the study read"
    raise DataError(f"{new.table.name} has nothing new to review: {cause}. Give a later export.")


def superseded(old: Export, new: Export, timeline: Timeline) -> BoolArray:
    """The old rows after the study's end, such as open orders, for times that the new one has."""
    later = _by_clock(new.take(new.times > study_ends(timeline, new)), new.dated)
    firsts = [later.get("" if old.dated else asset, [np.inf])[0] for asset in old.assets]
    return np.asarray((old.times > study_ends(timeline, old)) & (old.days > firsts))


def check_gap(old: Export, new: Export, timeline: Timeline, start: float | None) -> list[Notice]:
    """Raise DataError if records seem to be missing between two exports that don't overlap.

    `start` is the time from which the user says that the new export is complete.
    """
    end = max(float(timeline.ends.max()), float(np.nanmax(old.times)))
    again = f"from {day_of(end)} or earlier" if old.dated else "with all rows since the study"
    if start is not None:
        if start <= (end + DAY if old.dated else timeline.ends.min()):
            return []
        raise DataError(f"data.start leaves a gap after the study's end. Export the log {again}.")
    if (chance := _chance_of_gap(old, new, end)) >= _SUSPECT:
        return []
    gap = "the meters ran unusually far between the two exports"
    if old.dated:
        first = day_of(float(new.times[new.times > end].min()))
        gap = f"the study's data ends on {day_of(end)}, and the next row is of {first}"
    remedy = (
        f"Export the log {again}. If nothing is missing, set "
        f"data.start={day_of(end) if old.dated else 0}."
    )
    if chance < _IMPLAUSIBLE:
        raise DataError(
            f"{new.table.name} doesn't continue {old.table.name}: {gap}. With such a gap, the "
            f"ages of the parts are unknown. {remedy}"
        )
    return [Notice("possible_gap", f"Rows may be missing: {gap}. {remedy}")]


def _chance_of_gap(old: Export, new: Export, end: float) -> float:
    """The probability of so long a wait for the next record. Each meter is a clock of its own.

    After n waits in the time T, the next exceeds t with the probability (1 + t/T)^-n. The clocks
    are combined by Fisher's method.
    """
    before, after = _by_clock(old, old.dated), _by_clock(new, old.dated)
    scores = []
    for clock in before.keys() & after.keys():
        last = end if old.dated else before[clock][-1]
        if not len(later := after[clock][after[clock] > last]):
            continue
        wait = later[0] - last
        # The work may have become less frequent, and a plant may have its quiet seasons.
        spans = [times for times in (before[clock], later) if len(times) > 1]
        rates = [(len(times) - 1) / np.ptp(times) for times in spans]
        if spans and (count := sum(len(times) - 1 for times in spans)):
            usual = old.dated and wait <= max(np.diff(times).max() for times in spans)
            score = 0.0 if usual else count * np.log1p(wait * min(rates) / count)
            # A long wait between two records is more likely to include the day of an export.
            scores.append(score - np.log1p(score) * (last < before[clock][-1] + DAY))
    return float(special.gammaincc(len(scores), sum(scores))) if scores else 1.0


def _by_clock(export: Export, shared: bool) -> dict[str, FloatArray]:
    """The distinct days or readings of each asset, in order; or of all together if `shared`."""
    found: dict[str, list[float]] = {}
    for asset, day in zip(export.assets, export.days.tolist(), strict=True):
        if not np.isnan(day):
            found.setdefault("" if shared else asset, []).append(day)
    return {clock: np.unique(days) for clock, days in found.items()}


def absent_assets(old: Export, new: Export, timeline: Timeline) -> set[str]:
    """The assets without any record since the study, if that is too many to be chance."""
    if not timeline.dated:
        return set()
    end = float(timeline.ends.max())
    before = {a: days[days <= end] for a, days in _by_clock(old, False).items()}
    after = {a: days[days > end] for a, days in _by_clock(new, False).items() if days[-1] > end}
    present = before.keys() & after.keys()
    last, length = float(np.nanmax(new.days)), end - float(np.nanmin(old.days))
    usual = sum(len(before[a]) * (last - after[a][0]) for a in present)
    if length <= 0 or usual <= 0:
        return set()
    # Records may have become rarer on all assets. Those after an asset's first show by how much.
    pace = min(sum(len(after[a]) - 1 for a in present) * length / usual, 1.0)
    chances = (1 + pace * (last - end) / length) ** -np.array([len(d) for d in before.values()])
    absent = before.keys() - after.keys()
    rare = absent and special.pdtrc(len(absent) - 1, chances.sum()) < _IMPLAUSIBLE
    return absent if rare else set()


def last_records(*exports: Export) -> dict[str, float]:
    found: dict[str, float] = {}
    for export in exports:
        for asset, days in _by_clock(export, False).items():
            found[asset] = max(found.get(asset, -np.inf), float(days[-1]))
    return found
