"""A review: the archived study on its own log, and again with the new export added."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from studyrunner import words
from studyrunner.config.building import build_study
from studyrunner.config.request import Request
from studyrunner.config.study import Study
from studyrunner.data.lives.grouping import name_key
from studyrunner.data.reading import Timeline
from studyrunner.data.tables import Source
from studyrunner.data.tables.dates import DAY, as_text
from studyrunner.data.units import Units
from studyrunner.errors import ConfigError, DataError, Notice
from studyrunner.study.cache import Cache, Progress
from studyrunner.study.findings import Findings
from studyrunner.study.pipeline import settled
from studyrunner.study.records import Record, as_json, heading
from studyrunner.study.review import coverage, failures
from studyrunner.study.review.comparison import Pair, compare
from studyrunner.study.review.components import Component, components_of
from studyrunner.study.review.costs import cost_reader, with_costs
from studyrunner.study.review.result import AS_EXPECTED, ComponentReview, Failures, ReviewResult
from studyrunner.study.review.service import Period
from studyrunner.study.review.tables import review_tables
from studyrunner.study.review.updated_study import UpdatedStudy, logs_of, updated_study

_NEEDS = "A review needs one study of replacement intervals that read a log of work orders."


@dataclass(frozen=True, eq=False)
class ReviewFindings(Findings):
    review: ReviewResult
    updated: UpdatedStudy
    year: float | None
    """The length of a year in the study's unit, if the calendar is known."""


def review_study(
    request: Request,
    archived: Record,
    exports: tuple[Source, Source | None],
    keys: Mapping[str, Any],
    progress: Progress,
) -> ReviewFindings:
    """Review the study of `request`, which gave the result `archived`.

    `exports` holds the new log and any new failure log, and `keys` what is given under `data`.
    """
    cache = Cache(request.files)
    study = settled(_reviewable(request), cache)
    if not (logs := logs_of(request, study, cache)):
        has_data = any(each.settings.data for each in (study, *study.components.values()))
        held = "read a table of lifetimes" if has_data else "has no data"
        raise ConfigError(f"The study {held}. {_NEEDS} Run a new study on the new data instead.")
    updated = updated_study(request, logs, exports, keys)
    _, old = components_of(study, cache, request.catalog, updated.old_path, progress)
    later = settled(updated.study, updated.cache)
    result, new = components_of(later, updated.cache, request.catalog, updated.path, progress)
    first = next(r.timeline for data, r in logs.values() if data.path == updated.old_path)
    assert first is not None
    pairs = _pairs(old, new, first, updated)
    if not any((pair.period.ends > pair.period.starts).any() for pair in pairs):
        raise DataError(
            f"{exports[0].name} has nothing to review: the study's assets have no time in service "
            "after its end. Give a later export, or a later data.end."
        )
    silent = coverage.silent_assets(pairs, updated.log)
    compared = [compare(coverage.up_to_silence(p, silent, updated.log), archived) for p in pairs]
    reviews, counts = [each for each, _ in compared], [count for _, count in compared if count]
    level, unit = study.settings.uncertainty.level, result["unit"]
    ends = np.array([first.ends.max(), new[0].timeline.ends.max()]) // DAY * DAY
    start, end = as_text(ends) if first.dated else (None, None)
    warnings = [*updated.log.notices, *([coverage.silence_warning(silent)] if silent else [])]
    review = ReviewResult(
        heading(study.settings.name, unit, "review") | _described(result, pairs[0], updated),
        start,
        end,
        failures.compared(failures.added_up(counts), level) if counts else Failures(0),
        sorted(reviews, key=_urgency),
        list(dict.fromkeys([*warnings, *_other_warnings(pairs, reviews, archived)])),
    )
    record, year = as_json(review), Units(unit, study.settings.usage).year(dated=first.dated)
    tables = review_tables(record) | new[0].reading.tables
    return ReviewFindings(record, tables, review, updated, year)


def _pairs(
    old: list[Component], new: list[Component], first: Timeline, updated: UpdatedStudy
) -> list[Pair]:
    before, reader, pairs = {name_key(c.name): c for c in old}, cost_reader(updated.cache), []
    for now in new:
        then = before.get(name_key(now.name))
        period = Period.between(then.timeline if then else first, now.timeline)
        pairs.append(Pair(then, now, period, with_costs(now.study, now.reading, reader)))
    return pairs


def _reviewable(request: Request) -> Study:
    if request.is_sweep:
        raise ConfigError(f"The folder holds a sweep. {_NEEDS} Run the chosen case on its own.")
    study = build_study(request.tree, request.catalog)
    if (analysis := study.options["analysis"].name) != "interval":
        raise ConfigError(
            f"The folder holds analysis={analysis}. {_NEEDS} Run a new study on the new data."
        )
    if study.settings.data and study.settings.data.covariates:
        raise ConfigError(
            "The study has data.covariates, which a review can't follow from part to part. Run a "
            "new study on the new data."
        )
    return study


def _urgency(review: ComponentReview) -> tuple[bool, bool, float, str]:
    saving, usual = np.nan_to_num(review.saving_rate or 0.0), (None, AS_EXPECTED)
    return review.failures.verdict in usual, review.change == "keep", -saving, review.name


def _described(result: Record, pair: Pair, updated: UpdatedStudy) -> Record:
    """The result's keys `data`, `read` and `currency`, for the joined log."""
    found = {key: result[key] for key in ("data", "read")}
    if read := found["read"]:
        found["read"] = read | {"notes": [*updated.log.notes, *pair.priced.notes]}
    currency = updated.study.settings.currency
    return found | ({"currency": currency} if currency else {})


def _other_warnings(
    pairs: list[Pair], reviews: list[ComponentReview], archived: Record
) -> list[Notice]:
    """What the reader newly warns of, and what the comparison leaves out."""
    known = {notice.code for pair in pairs if pair.then for notice in pair.then.reading.notices}
    found = [notice for pair in pairs for notice in pair.priced.notices if notice.code not in known]
    if unknown := sum(each.unknown_age for each in reviews):
        text = (
            f"Not compared: {words.counted(unknown, 'failure')} of parts of unknown age, on assets "
            "with no earlier record of that component. The updated advice takes them into account."
        )
        found.append(Notice("unknown_age_failures", text))
    reviewed = {name_key(each.name) for each in reviews}
    names = (each["name"] for each in archived.get("components", ()))
    if others := [name for name in names if name_key(name) not in reviewed]:
        text = f"Not reviewed, as their data is not this log: {words.listed(others)}."
        found.append(Notice("not_reviewed", text))
    return found
