"""Find and interpolate meter readings that contradict the dates."""

from bisect import bisect_left

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray


def out_of_order(
    asset: IntArray, date: FloatArray, reading: FloatArray, repeats: bool
) -> BoolArray:
    """Mark the fewest readings that must be removed so that no meter decreases.

    With `repeats`, also mark readings that repeat the value of an earlier date.
    """
    order = np.lexsort((reading, date, asset))
    steps, same = np.diff(reading[order]), np.diff(asset[order]) == 0
    copied = (steps == 0) & (np.diff(date[order]) > 0)
    stale = np.zeros(len(asset), bool)
    for machine in np.unique(asset[order][1:][same & ((steps < 0) | (copied & repeats))]):
        rows = order[slice(*np.searchsorted(asset[order], [machine, machine + 1]))]
        kept = _longest_increasing(reading[rows])
        before = kept[np.maximum(np.searchsorted(kept, np.arange(len(rows)), side="right") - 1, 0)]
        agrees = reading[rows] == reading[rows][before]
        stale[rows] = ~(agrees & ((date[rows] == date[rows][before]) | (not repeats)))
    return stale


def _longest_increasing(values: FloatArray) -> IntArray:
    """The indices of a longest strictly increasing subsequence; the earliest, if several."""
    ends: list[float] = []
    places: list[int] = []
    previous, last = np.full(len(values), -1), 0
    for place, value in enumerate(values.tolist()):
        length = bisect_left(ends, value)
        last = place if length == len(ends) else last
        if ends[length : length + 1] != [value]:
            ends[length : length + 1], places[length : length + 1] = [value], [place]
            previous[place] = places[length - 1] if length else -1
    run = [last]
    while previous[run[-1]] >= 0:
        run.append(int(previous[run[-1]]))
    return np.array(run[::-1])


def interpolated(
    asset: IntArray, date: FloatArray, reading: FloatArray, stale: BoolArray
) -> FloatArray:
    """The readings, with the stale ones interpolated by date between the asset's good ones.

    A stale reading becomes NaN unless there is a good one on each side.
    """
    corrected = reading.copy()
    for machine in np.unique(asset[stale]):
        good, bad = np.flatnonzero((asset == machine) & ~stale), (asset == machine) & stale
        good = good[np.lexsort((reading[good], date[good]))]
        if len(good):  # else all its readings are missing
            corrected[bad] = np.interp(date[bad], date[good], reading[good], np.nan, np.nan)
    return corrected
