"""Tell a replacement from a gauge error, where a reading jumps back."""

from dataclasses import dataclass, replace

import numpy as np

from studyrunner import words
from studyrunner.data.tables.dates import as_text
from studyrunner.errors import AmbiguousDataError, Choice
from studyrunner.study.wear.reader.series import Series

_BEYOND_ERROR = 4.5  # standard deviations of a step
_MAD_TO_SD = 1.4826


@dataclass(frozen=True)
class Scale:
    """The sizes that a jump is compared with. A level is a reading times `direction`."""

    direction: int
    new: float
    """The level of a new part."""
    span: float
    """From that level to the most worn ones."""
    rate: float
    noise: float
    """The standard deviation of a step about its unit's trend."""

    @classmethod
    def of(cls, units: list[Series]) -> "Scale":
        units = [unit.at(~np.isnan(unit.value)) for unit in units]
        units = [unit for unit in units if len(unit.time)]
        moving = [(np.diff(u.time), np.diff(u.value)) for u in units]
        moving = [(dt[dt > 0], dy[dt > 0]) for dt, dy in moving if (dt > 0).any()]
        direction = _direction(units)
        levels = direction * np.concatenate([unit.value for unit in units])
        firsts = [direction * unit.value[0] for unit in units]
        new = float(np.quantile(firsts, 0.25))
        span = float(np.quantile(levels, 0.95) - min(new, np.quantile(levels, 0.05)))
        if not moving:
            return cls(direction, new, span, 0.0, 0.0)
        rates = [np.median(dy / dt) for dt, dy in moving]
        pooled = float(np.median(rates))
        errors = [
            dy - (rate if len(dt) > 2 else pooled) * dt
            for (dt, dy), rate in zip(moving, rates, strict=True)
        ]
        sizes = np.abs(np.concatenate(errors))
        noise = max(_MAD_TO_SD * np.median(sizes), np.quantile(sizes, 0.75) / 1.15)
        gaps = np.diff(np.unique(levels))
        resolution = min(gaps.min(), span / 10) if len(gaps) else 0.0
        noise = max(noise, resolution / 2, span / 100)
        return cls(direction, new, span, max(direction * pooled, 0.0), float(noise))


def _direction(units: list[Series]) -> int:
    """1 if the readings rise with wear, and -1 if they fall.

    Steps vote by their sign, so that a few large jumps at replacements can't outvote them. Longer
    steps vote too if gauge error hides the trend in single ones.
    """
    votes = 0.0
    for lag in (1, 2, 4, 8, 16, 32, 64):
        signs = np.concatenate(
            [np.sign(u.value[lag:] - u.value[:-lag])[u.time[lag:] > u.time[:-lag]] for u in units]
        )
        votes += signs.sum()
        if abs(signs.sum()) > np.abs(signs).sum() / 3:
            return int(np.sign(signs.sum()))
    return -1 if votes < 0 else 1


def at_marks(unit: Series, scale: Scale) -> list[Series]:
    """The series cut at the rows that say that the part was replaced.

    Such a row may hold the old part's last reading, the new part's first, or none.
    """
    if not unit.marked.any():
        return [unit]
    unit = replace(unit, value=np.nan_to_num(unit.value, nan=scale.direction * scale.new))
    level, starts = scale.direction * unit.value, set()
    for row in np.flatnonzero(unit.marked[1:]) + 1:
        following = level[row + 1] if row + 1 < len(level) else scale.new
        is_old = level[row] - following > level[row - 1] - level[row]
        starts.add(int(row + is_old))
    if len(level) in starts:  # nothing was measured on the new part yet
        unit = unit.at(np.append(np.arange(len(level)), -1))
        unit.value[-1] = scale.direction * scale.new
    return unit.split(sorted(starts), same_clock=True)


def at_jumps(
    units: list[Series], scale: Scale, answer: str | None, file: str
) -> tuple[list[Series], list[str]]:
    """The series cut at each replacement that the readings show, and the jumps kept as errors.

    `answer` is `data.jumps`, and settles the jumps that could be either.
    """
    parts, unclear = [], []
    for unit in units:
        level, starts = scale.direction * unit.value, []
        drops = -np.diff(level)
        large = drops > _BEYOND_ERROR * scale.noise
        large |= (drops > 0.6 * scale.span) & (drops > 3.5 * scale.noise)
        for row in (np.flatnonzero(large & (drops > 0.15 * scale.span)) + 1).tolist():
            is_clear = _is_replacement(unit, row, scale)
            if not is_clear:
                unclear.append(_described(unit, row))
            if is_clear or answer == "replacement":
                starts.append(row)
        parts += unit.split(starts, same_clock=True)
    if unclear and answer is None:
        raise AmbiguousDataError(
            f"{file}: {words.some(unclear, 3)}. That could be a replacement or a wrong reading. "
            "Set data.jumps=replacement or data.jumps=error. If there are both, mark the "
            "replacements in a column, name it in data.status, and set data.jumps=error.",
            "data.jumps",
            [
                Choice("the part was replaced", {"data.jumps": "replacement"}),
                Choice("it is the same part, with a gauge error", {"data.jumps": "error"}),
            ],
        )
    return parts, unclear if answer == "error" else []


def _is_replacement(unit: Series, row: int, scale: Scale) -> bool:
    """Whether the reading goes back to that of a new part, and neither side is a lone outlier."""
    level, time = scale.direction * unit.value, unit.time
    drop = level[row - 1] - level[row]
    worn_since = 1.5 * scale.rate * (time[row] - time[row - 1])
    is_new = -0.5 * scale.span <= level[row] - scale.new <= worn_since + 2 * scale.noise
    is_new &= drop >= 0.6 * (level[row - 1] - scale.new)
    if row == len(level) - 1:  # no later reading confirms it, so the part must have been well worn
        is_new &= drop >= 0.6 * scale.span

    def leaps(to: int) -> bool:
        if not 0 < to < len(level):
            return False
        usual = 2 * scale.rate * (time[to] - time[to - 1])
        return bool(level[to] - level[to - 1] - usual > 0.5 * drop)

    zero_for_none = unit.value[row] == 0 and scale.direction > 0 and scale.new > 3 * scale.noise
    return bool(is_new) and not (leaps(row - 1) or leaps(row + 1) or zero_for_none)


def moment(unit: Series, row: int) -> str:
    if np.isnan(unit.date[row]):
        return f"at {words.number(unit.time[row], 6)}"
    return f"on {as_text(unit.date[[row]])[0]}"


def _described(unit: Series, row: int) -> str:
    before, after = (words.number(value) for value in unit.value[row - 1 : row + 1])
    return f"{words.quoted(unit.name)} jumps back from {before} to {after} {moment(unit, row)}"
