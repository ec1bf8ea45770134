"""The sums of each asset, each component and the whole, from a log or a table of exposures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import special

from studyrunner.arrays import FloatArray, IntArray, quiet
from studyrunner.data.exposure import Exposures
from studyrunner.data.lives.amounts import Amounts, added_up
from studyrunner.data.logs import OrderLog
from studyrunner.data.tables.dates import DAY, SECONDS
from studyrunner.data.work import Work
from studyrunner.life.recurrent.mcf import Repairs
from studyrunner.life.recurrent.power_law import PowerLaw
from studyrunner.life.recurrent.rates import crow_amsaa_shape
from studyrunner.life.recurrent.trend_tests import bunching_of, repair_trend
from studyrunner.study.overview.figures import Sums
from studyrunner.study.overview.result import Trend

TOTAL = "total"
_FEWEST_FOR_A_TREND, _SIGNIFICANT = 3, 0.05


@dataclass(frozen=True, eq=False)
class Tally:
    total: Sums
    assets: Sums
    components: Sums
    bunching: float = 1.0
    """The mean size of a cluster of failures."""


def with_lost_production(amounts: Amounts, rate: float | None) -> Amounts:
    if not rate or amounts.downtime is None:
        return amounts
    both = np.stack(
        [
            amounts.downtime * rate,
            amounts.downtime * np.nan if amounts.cost is None else amounts.cost,
        ]
    )
    return replace(
        amounts, cost=np.where(np.isnan(both).all(axis=0), np.nan, np.nansum(both, axis=0))
    )


def _summed(
    values: FloatArray | None, rows: IntArray, group: IntArray, count: int, share: FloatArray
) -> FloatArray:
    """Each group's sum over these rows; NaN for all if the data has no such column."""
    if values is None or np.isnan(values).all():
        return np.full(count, np.nan)
    return np.asarray(np.bincount(group, np.nan_to_num(values[rows]) * share, count), float)


def tally_log(log: OrderLog, hour: float, level: float) -> Tally:
    """`hour` is the length of an hour down, in the unit that downtimes are given in."""
    rows, count = np.flatnonzero(log.within), len(log.assets)
    stopped = _without_overlaps(log)
    down = _summed(stopped, rows, log.asset[rows], count, np.ones(len(rows))) * hour
    exposure = (log.ends - log.opens) / log.per_unit
    if log.dated:
        exposure = np.maximum(exposure - np.nan_to_num(down), 0.0)
    whole = np.ones(len(rows))
    assets = _sums(log, log.assets, rows, log.asset[rows], whole, hour, level)
    total = _sums(log, [TOTAL], rows, 0 * rows, whole, hour, level)
    parts = log.components
    own = log.within[parts.row]
    row, part = parts.row[own], parts.component[own]
    share = 1 / np.bincount(row, minlength=len(log.asset))[row]
    components = _sums(log, parts.names, row, part, share, hour, level)
    fitted = np.unique(part * count + log.asset[row])
    replaced = np.bincount(part, parts.work[own] == Work.REPLACE, len(parts.names))
    repairs = _repairs(log, _first_rows(log.job, rows[log.failed[rows]]))
    return Tally(
        replace(total, exposure=exposure.sum(keepdims=True), downtime=down.sum(keepdims=True)),
        replace(assets, exposure=exposure, downtime=down),
        replace(
            components,
            exposure=np.asarray(
                np.bincount(fitted // count, exposure[fitted % count], len(parts.names)), float
            ),
            assets=np.bincount(fitted // count, minlength=len(parts.names)),
            replacements=np.asarray(replaced, float) if log.is_described else None,
        ),
        _bunching(repairs, level) if repairs else 1.0,
    )


def _without_overlaps(log: OrderLog) -> FloatArray | None:
    """Each row's downtime, less any that an earlier stop of its asset covers.

    Only a log with times of day can show that.
    """
    hours = log.amounts.downtime
    if hours is None or not log.dated or not (log.when % DAY).any():
        return hours
    order = np.lexsort((np.nan_to_num(hours), log.when, log.asset))
    start = (log.when - log.when.min())[order] / SECONDS["h"]
    length = np.nan_to_num(hours[order]) * log.within[order]
    # Each asset gets a stretch of its own on one time axis.
    start += log.asset[order] * ((start + length).max() + 1)
    covered = np.r_[0.0, np.maximum.accumulate(start + length)[:-1]]
    own = hours.copy()
    own[order] -= np.clip(covered - start, 0, length)
    return own


def _first_rows(job: IntArray, rows: IntArray) -> IntArray:
    return rows[np.unique(job[rows], return_index=True)[1]]


@quiet
def _sums(
    log: OrderLog,
    names: Sequence[str],
    rows: IntArray,
    group: IntArray,
    share: FloatArray,
    hour: float,
    level: float,
) -> Sums:
    """The sums without the exposure."""
    count, amounts, failed = len(names), log.amounts, log.failed[rows]
    keys = (group * len(log.job) + log.job[rows])[failed]
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    job_group, job_row = group[failed][first], rows[failed][first]
    mttr = np.full(count, np.nan)
    if amounts.downtime is not None:
        lengths = added_up((amounts.downtime[rows] * share)[failed], which, len(first))
        mttr = added_up(lengths, job_group, count) / np.bincount(
            job_group, ~np.isnan(lengths), count
        )
    edges = np.searchsorted(job_group, np.arange(count + 1))
    return Sums(
        names,
        np.bincount(group, minlength=count).astype(float),
        np.bincount(job_group, minlength=count).astype(float),
        np.full(count, np.nan),
        mttr * hour,
        _summed(amounts.downtime, rows, group, count, share) * hour,
        _summed(amounts.cost, rows, group, count, share),
        _summed(amounts.downtime, rows, group, count, share * failed) * hour,
        _summed(amounts.cost, rows, group, count, share * failed),
        [_trend(_repairs(log, job_row[a:b]), level) for a, b in pairwise(edges)],
    )


def _repairs(log: OrderLog, rows: IntArray) -> Repairs | None:
    """These failures, each asset on a clock that starts with its own observation."""
    asset = log.asset[rows]
    age = log.when[rows] - log.opens[asset]
    timed = (age > 0) & (log.when[rows] <= log.ends[asset])
    if timed.sum() < _FEWEST_FOR_A_TREND:
        return None
    order = np.lexsort((age[timed], asset[timed]))
    assets, spell = np.unique(asset[timed][order], return_inverse=True)
    length = (log.ends - log.opens)[assets]
    return Repairs(age[timed][order], spell, 0 * length, length, np.arange(len(assets)))


def _bunching(repairs: Repairs, level: float) -> float:
    shape = crow_amsaa_shape(repairs, level)[0]
    return bunching_of(repairs, PowerLaw(shape, 1.0)) if np.isfinite(shape) else 1.0


def _trend(repairs: Repairs | None, level: float) -> Trend | None:
    """The trend within each asset, so that a growing fleet doesn't look like a worsening one."""
    if repairs is None or not np.isfinite((found := crow_amsaa_shape(repairs, level))[0]):
        return None
    tests, bunching = repair_trend(repairs), _bunching(repairs, level)
    shape, spread = found[0], np.sqrt(bunching)
    low, high = (shape * (end / shape) ** spread for end in found[1:])
    # Both tests must agree, as one failure just after the start can sway that of MIL-HDBK-189.
    score = special.ndtri(max(tests.p_value, tests.mil_hdbk_p_value) / 2) / spread
    p_value = float(2 * special.ndtr(score))
    clear = p_value < _SIGNIFICANT and (tests.laplace > 0) == (shape > 1)
    direction = "none" if not clear else "worsening" if shape > 1 else "improving"
    return Trend(shape, (float(low), float(high)), p_value, direction)


@quiet
def tally_exposures(table: Exposures, hour: float) -> Tally:
    """An asset's rows add up, unless they are for different components, which share its time."""
    rows, parts = np.arange(len(table.asset)), max(len(table.components), 1)
    pairs, pair = np.unique(table.asset * parts + table.component, return_inverse=True)
    exposure = np.zeros(len(table.assets))
    np.maximum.at(exposure, pairs // parts, np.bincount(pair, table.exposure))

    def sums(names: Sequence[str], group: IntArray, times: FloatArray) -> Sums:
        count, whole = len(names), np.ones(len(rows))
        failures = np.asarray(np.bincount(group, table.failures, count), float)
        down = _summed(table.amounts.downtime, rows, group, count, whole) * hour
        cost = _summed(table.amounts.cost, rows, group, count, whole)
        unknown = np.full(count, np.nan)
        return Sums(
            names, unknown, failures, times, down / failures, down, cost, down, cost, [None] * count
        )

    return Tally(
        sums([TOTAL], 0 * rows, exposure.sum(keepdims=True)),
        sums(table.assets, table.asset, exposure),
        sums(
            table.components,
            table.component,
            np.asarray(np.bincount(table.component, table.exposure), float),
        ),
    )
