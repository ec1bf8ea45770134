"""Costs and downtimes from the data, as in `Ck=log`, and the price of lost production."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from studyrunner import words
from studyrunner.arrays import FloatArray
from studyrunner.config.schema.from_data import AMOUNT_OF
from studyrunner.config.study import Study
from studyrunner.data.reading import Jobs, Reading
from studyrunner.data.units import Units
from studyrunner.errors import ConfigError, MissingCostError, Notice
from studyrunner.study.records import OPTIONAL

FEWEST_JOBS = 3
_RESAMPLES, _MOST_RESAMPLED = 1000, 1000  # with more jobs, their mean is taken to be normal
_AFTER_FAILURE = ("Ck", "tk")
_DOWNTIME_OF = {"Ck": "tk", "Cp": "tp"}


@dataclass(frozen=True)
class Amount:
    """One key's entry under the result's `from_data`."""

    value: float
    """What the study uses."""
    source: str
    """data, or typed."""
    range: tuple[float, float] | None = None
    jobs: int = 0
    """The jobs that the data gives an amount for."""
    zeros: int = 0
    credits: int = 0
    empty: int = 0
    mean_of_all: float | None = field(default=None, metadata=OPTIONAL)
    """The mean with the zeros and the credits, if any were left out."""
    lost_production: float | None = field(default=None, metadata=OPTIONAL)
    """The part of `value` that `downtime_cost` adds."""


def check_sources(study: Study) -> None:
    settings = study.settings
    if settings.data is None and not settings.fleet:
        for key in (key for key, typed in study.from_data.items() if not typed):
            raise ConfigError(f"{key}=log needs data. Give a file, or {key} as a number.")
        if settings.downtime_cost and settings.tk is None:
            raise ConfigError("downtime_cost needs the downtimes. Give tk and tp.")
    if settings.downtime_cost and any(mode.Ck for mode in settings.modes.values()):
        raise ConfigError("downtime_cost can't be added to each mode's Ck. Count it into those.")


def with_amounts(study: Study, reading: Reading | None, group: str, unit: str | None) -> Study:
    """The study with numbers in place of `log`, and with lost production in its costs."""
    settings = study.settings
    if not (study.from_data or settings.downtime_cost):
        return study
    jobs, hour = reading.jobs.get(group) if reading else None, _hour(study, unit)
    found = {key: _amount(study, jobs, key, group, hour) for key in study.from_data}
    for key in ("Ck", "Cp") if settings.downtime_cost else ():
        if getattr(settings, key) is not None:
            found[key] = _with_lost_production(study, jobs, key, found, group, hour)
    values = {key: amount.value for key, amount in found.items()}
    return replace(study.setting(**values, downtime_cost=None), amounts=found)


def _hour(study: Study, unit: str | None) -> float | None:
    """The length of an hour down, in the study's unit."""
    return Units(unit, study.settings.usage).size("h", by_clock=True) if unit else None


def _amount(study: Study, jobs: Jobs | None, key: str, group: str, hour: float | None) -> Amount:
    found = _mean(study, jobs, key)
    if found.jobs < FEWEST_JOBS:
        if study.from_data[key]:
            typed = getattr(study.settings, key)
            if isinstance(typed, tuple):
                raise ConfigError(f"{key} needs one number after log, not a table.")
            return replace(found, value=float(typed), source="typed", range=None)
        own = f", or components.NAME.{key}" if group else ""
        blank = "AMOUNT" if AMOUNT_OF[key] == "cost" else "TIME"
        raise MissingCostError(
            f"{key} can't come from the data: {_too_few(found, key)}. Give {key}=[log,{blank}] to "
            f"use a typed value in that case{own}."
        )
    if AMOUNT_OF[key] == "cost" or not (jobs and jobs.in_hours):
        return found
    if hour is None:
        raise ConfigError(
            f"{key}=log gives hours, which can't be put in the study's unit. Set unit to a unit of "
            "time, or tie the two with usage, such as 300 km/day."
        )
    return _scaled(found, hour)


def _too_few(found: Amount, key: str) -> str:
    kind = "failures" if key in _AFTER_FAILURE else "planned jobs"
    return f"it takes the {AMOUNT_OF[key]}s of {FEWEST_JOBS} {kind}, and the data has {found.jobs}"


def _scaled(found: Amount, factor: float) -> Amount:
    ends = found.range and (found.range[0] * factor, found.range[1] * factor)
    return replace(found, value=found.value * factor, range=ends)


def _mean(study: Study, jobs: Jobs | None, key: str) -> Amount:
    """The mean over the jobs. No replacement is free, so a cost of 0 or less was not booked."""
    column = getattr(jobs, AMOUNT_OF[key], None)
    if jobs is None or column is None:
        return Amount(np.nan, "data")
    values = column[jobs.failed == (key in _AFTER_FAILURE)]
    known = np.sort(values[~np.isnan(values)])
    used = known[known > 0] if AMOUNT_OF[key] == "cost" else known
    left_out = known[: len(known) - len(used)]
    enough = len(used) >= FEWEST_JOBS
    return Amount(
        float(used.mean()) if len(used) else np.nan,
        "data",
        _range(used, study.settings.uncertainty.level, study.settings.seed) if enough else None,
        *(
            len(used),
            int((left_out == 0).sum()),
            int((left_out < 0).sum()),
            len(values) - len(known),
        ),
        mean_of_all=float(known.mean()) if len(left_out) and enough else None,
    )


def _range(values: FloatArray, level: float, seed: int) -> tuple[float, float]:
    """The mean's confidence interval, by the expanded percentile bootstrap (Hesterberg, 2015)."""
    count = len(values)
    score = special.stdtrit(count - 1, (1 + level) / 2) * np.sqrt(count / (count - 1))
    if count > _MOST_RESAMPLED:
        half = score * values.std() / np.sqrt(count)
        return max(float(values.mean() - half), 0.0), float(values.mean() + half)
    means = np.random.default_rng(seed).choice(values, (_RESAMPLES, count)).mean(axis=1)
    low, high = np.quantile(means, special.ndtr([-score, score]))
    return float(low), float(high)


def _with_lost_production(
    study: Study,
    jobs: Jobs | None,
    key: str,
    found: dict[str, Amount],
    group: str,
    hour: float | None,
) -> Amount:
    settings, down_key = study.settings, _DOWNTIME_OF[key]
    base = found.get(key) or Amount(float(getattr(settings, key)), "typed")
    typed = getattr(settings, down_key)
    if isinstance(typed, tuple):
        raise ConfigError(f"downtime_cost needs one number in {down_key}, not a table.")
    down = (
        _mean(study, jobs, down_key)
        if typed is None
        else found.get(down_key) or Amount(typed, "typed")
    )
    if typed is None and down.jobs < FEWEST_JOBS:
        raise MissingCostError(
            f"{down_key} is needed for downtime_cost, and can't come from the data: "
            f"{_too_few(down, down_key)}. Give tk=[log,TIME] and tp=[log,TIME]."
        )
    in_hours = typed is None and jobs is not None and jobs.in_hours
    if not in_hours and hour is None:
        raise ConfigError(
            "downtime_cost is for each hour down, but the downtimes have no unit of time. Set "
            "unit, or add one to their header, as in '(h)'."
        )
    lost = _scaled(down, (settings.downtime_cost or 0.0) / (1.0 if in_hours else hour or 1.0))
    # The errors of the two means are taken to be independent.
    errors = [np.subtract(each.range, each.value) for each in (base, lost) if each.range]
    value, spread = base.value + lost.value, np.sqrt(np.square(errors).sum(axis=0))
    ends = (max(value - float(spread[0]), 0.0), value + float(spread[1])) if errors else None
    return replace(base, value=value, range=ends, lost_production=lost.value)


def amount_warnings(amounts: Mapping[str, Amount]) -> Iterator[Notice]:
    """What was done with zeros and credits, and where a typed value stands in."""
    clauses = []
    for key, found in amounts.items():
        if found.mean_of_all is not None:
            counts = ((found.zeros, "job", " that cost 0"), (found.credits, "credit", ""))
            left_out = words.series([words.counted(n, noun) + end for n, noun, end in counts if n])
            clauses.append(
                f"{key} leaves out {left_out}; with them the mean would be "
                f"{words.number(found.mean_of_all)}."
            )
    if clauses:
        text = "A cost of 0 or less is taken as not booked."
        yield Notice("unpriced_jobs", " ".join([text, *clauses]))


def describe_amounts(amounts: Mapping[str, Amount], unit: str | None) -> str:
    """Each value and where it comes from, in a line."""
    parts = []
    for key, found in amounts.items():
        value = (
            words.number(found.value) if AMOUNT_OF[key] == "cost" else words.age(found.value, unit)
        )
        source = (
            f"the mean of {words.counted(found.jobs, 'job')}" if found.source == "data" else "typed"
        )
        if found.lost_production is not None:
            source += f", and {words.number(found.lost_production)} of lost production"
        if found.range:
            source += f"; {words.number(found.range[0], 3)} to {words.number(found.range[1], 3)}"
        parts.append(f"{key} {value} ({source})")
    return ", ".join(parts)
