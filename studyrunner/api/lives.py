"""Validating the arrays given to `fit`, and converting them to LifeData."""

from typing import Any

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray
from studyrunner.errors import DataError
from studyrunner.life.data import LifeData


def life_data(time: Any, failed: Any, count: Any, entry: Any, lower: Any, upper: Any) -> LifeData:
    after = None
    if time is None and failed is None and lower is not None and upper is not None:
        after = np.nan_to_num(_numbers("lower", lower), nan=0.0, posinf=np.inf, neginf=-np.inf)
        ends = _numbers("upper", upper, len(after))
        _require("lower", after, (after >= 0) & (after < np.inf), "a finite age, 0 or more")
        _require("upper", ends, ~(ends < after), "at least lower")
        failures = np.isfinite(ends)
        ages = np.where(failures, ends, after)
    elif time is not None and lower is None and upper is None:
        ages = _numbers("time", time)
        failures = _flags(failed, len(ages))
    else:
        raise DataError(
            "Give either time, with failed if some are suspensions, or lower and upper."
        )
    informative: Any = None
    if not (len(ages) and ages.min() > 0 and ages.max() < np.inf):
        informative = ages > 0
        valid = (informative & (ages < np.inf)) | ((ages == 0) & ~failures)
        _require("time", ages, valid, "a finite age above 0")
    counts = entries = None
    if count is not None:
        counts = _numbers("count", count, len(ages))
        whole = (counts >= 0) & (counts < 2**53) & (counts == np.floor(counts))
        _require("count", counts, whole, "a whole number, 0 or more")
        informative = (counts > 0) & (ages > 0)
    if entry is not None:
        entries = _numbers("entry", entry, len(ages))
        after = None if after is None else np.where(failures & (after == 0), entries, after)
        valid = (entries <= (ages if after is None else after)) & ((entries < ages) | ~failures)
        _require("entry", entries, valid & (entries >= 0), "an age from 0 to before the row's end")
    data = LifeData(ages, failures, counts, entries, after)
    return data.simplified() if informative is None else data.take(informative)


def _numbers(name: str, values: Any, size: int | None = None) -> FloatArray:
    """`values` as a new float array, so that the caller's later changes affect no result."""
    try:
        if np.ma.is_masked(values) or np.asarray(values).dtype.kind in "mMc":
            raise TypeError
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise DataError(
            f"{name} must hold plain numbers. Convert text, dates and durations."
        ) from None
    if array.ndim != 1 or len(array) != (len(array) if size is None else size):
        length = "" if size is None else f" with {size:,} values, one for each row"
        raise DataError(f"{name} must be a flat list{length}, but its shape is {array.shape}.")
    return array


def _flags(failed: Any, size: int) -> BoolArray:
    if failed is None:
        return np.ones(size, dtype=bool)
    if getattr(failed, "dtype", None) == np.bool_ and np.shape(failed) == (size,):
        return np.array(failed)
    flags = _numbers("failed", failed, size)
    _require("failed", flags, (flags == 0) | (flags == 1), "1 for a failure or 0 for a suspension")
    return np.asarray(flags == 1)


def _require(name: str, values: FloatArray, valid: Any, need: str) -> None:
    if not valid.all():
        row = int(valid.argmin())
        raise DataError(f"{name}[{row}] is {values[row]:g}, but it must be {need}.")
