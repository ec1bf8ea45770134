"""A review: the archived study on its own log, and again with the new export added."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from studyrunner import words
from studyrunner.config.building import build_study
from studyrunner.config.request import Request
from studyrunner.config.study import Study
from studyrunner.data.lives.grouping import name_key
from studyrunner.data.tables import Source
from studyrunner.data.tables.dates import DAY, as_text
from studyrunner.data.units import Units
from studyrunner.errors import ConfigError, DataError, Notice
from studyrunner.study.cache import Cache, Progress
from studyrunner.study.findings import Findings
from studyrunner.study.pipeline import settled
from studyrunner.study.records import Record, as_json, heading
from studyrunner.study.review import coverage, failures
from studyrunner.study.review.changes import change_of
from studyrunner.study.review.components import Component, components_of
from studyrunner.study.review.costs import booked_jobs, compare_costs, cost_reader
from studyrunner.study.review.result import (
    AS_EXPECTED,
    HIGHER,
    Advised,
    ComponentReview,
    Failures,
    ReviewResult,
)
from studyrunner.study.review.service import Period
from studyrunner.study.review.tables import review_tables
from studyrunner.study.review.updated_study import UpdatedStudy, logs_of, updated_study
from studyrunner.study.review.work import work_done

_NEEDS = "A review needs one study of replacement intervals that read a log of work orders."
_NO_LIFE = "The study had no life distribution for it, so its failures can't be compared."
_UNSEEN = "Parts ran to ages that the study's life distribution doesn't cover."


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
    before = {name_key(each.name): each for each in old}
    first = next(r.timeline for data, r in logs.values() if data.path == updated.old_path)
    assert first is not None
    pairs = [(before.get(name_key(each.name)), each) for each in new]
    periods = [
        Period.between(then.timeline if then else first, now.timeline) for then, now in pairs
    ]
    if not any((period.ends > period.starts).any() for period in periods):
        raise DataError(
            f"{exports[0].name} has nothing to review: the study's assets have no time in service "
            "after its end. Give a later export, or a later data.end."
        )
    lives = [
        (then.advice.life_model.life, period, now.group)
        for (then, now), period in zip(pairs, periods, strict=True)
        if then and then.advice
    ]
    silent = coverage.silent_assets(lives, updated.log)
    advised = {name_key(c["name"]): c for c in archived.get("components", [archived])}
    reader, counts, reviews = cost_reader(updated.cache), [], []
    for (then, now), whole in zip(pairs, periods, strict=True):
        period = coverage.without(whole, silent, updated.log)
        found, count = _review(then, now, advised.get(name_key(now.name), {}), period, reader)
        doubted = found.failures.verdict not in (None, AS_EXPECTED) or (
            set(silent) & {whole.new.assets[a] for a in whole.service(now.group).asset.tolist()}
        )
        if doubted and found.recommendation:
            found = replace(
                found, recommendation=replace(found.recommendation, evidence="tentative")
            )
        reviews.append(found)
        counts += [count] if count else []
    level, unit, dated = study.settings.uncertainty.level, result["unit"], first.dated
    ends = np.array([first.ends.max(), periods[0].new.ends.max()]) // DAY * DAY
    start, end = as_text(ends) if dated else (None, None)
    warnings = [*updated.log.notices, *([coverage.silence_warning(silent)] if silent else [])]
    review = ReviewResult(
        heading(study.settings.name, unit, "review") | _described(result, later, updated),
        start,
        end,
        failures.compared(failures.added_up(counts), level) if counts else Failures(0),
        sorted(reviews, key=_urgency),
        warnings + _other_warnings(old, new, reviews, archived),
    )
    record, year = as_json(review), Units(unit, study.settings.usage).year(dated=dated)
    tables = review_tables(record) | new[0].reading.tables
    return ReviewFindings(record, tables, review, updated, year)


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


def _review(
    then: Component | None, now: Component, archived: Record, period: Period, reader: Cache
) -> tuple[ComponentReview, failures.Count | None]:
    service, advice = period.service(now.group), then.advice if then else None
    previous, current = _advised(archived), _advised(now.result)
    everything = int(service.failed.sum() + service.first_failed.sum())
    found, count, work, costs, error = Failures(everything), None, None, {}, None
    if advice is None or advice.life_model.fit_at_covariates:
        error = _NO_LIFE if then and now.advice else None
    elif failures.is_usable(counted := failures.count_failures(advice, service, period)):
        found, count = failures.compared(counted, advice.study.settings.uncertainty.level), counted
    else:
        error = _UNSEEN
    if advice and advice.model.traits.is_scheduled_replacement:
        jobs = booked_jobs(now.study, now.reading, now.group, reader)
        costs = compare_costs(advice, jobs, period, now.group)
        matters = advice.is_worth_planning or advice.keeps_practice
        if previous and previous.action != "infeasible" and (matters or not previous.interval):
            by_calendar = bool(previous.interval) and not advice.model.traits.is_age_replacement
            work = work_done(period.service(now.group, by_calendar), previous.interval)
    change, saving = change_of(previous, now.advice) if now.advice else (None, None)
    review = ComponentReview(
        *(now.name, found, everything - found.observed, work, costs, previous, current, change),
        saving_rate=saving and saving * now.units,
        error=now.result.get("error") or error,
    )
    return review, count


def _advised(result: Record) -> Advised | None:
    advice = result.get("recommendation")
    return Advised(advice["action"], advice["interval"], advice.get("evidence")) if advice else None


def _urgency(review: ComponentReview) -> tuple[bool, bool, float, str]:
    saving = np.nan_to_num(review.saving_rate or 0.0)
    return review.failures.verdict != HIGHER, review.change == "keep", -saving, review.name


def _described(result: Record, study: Study, updated: UpdatedStudy) -> Record:
    found = {key: result[key] for key in ("data", "read")}
    if found["read"]:
        found["read"] = found["read"] | {"notes": [*updated.log.notes, *found["read"]["notes"]]}
    return found | ({"currency": study.settings.currency} if study.settings.currency else {})


def _other_warnings(
    old: list[Component], new: list[Component], reviews: list[ComponentReview], archived: Record
) -> list[Notice]:
    """What the reader newly warns of, and what the comparison leaves out."""
    known = {notice.code for each in old for notice in each.reading.notices}
    read = (notice for each in new for notice in each.reading.notices if notice.code not in known)
    found = list(dict.fromkeys(read))
    if unknown := sum(each.unknown_age for each in reviews):
        text = (
            f"Not compared: {words.counted(unknown, 'failure')} of parts of unknown age, on assets "
            "with no earlier record of that component. The updated advice takes them into account."
        )
        found.append(Notice("unknown_age_failures", text))
    reviewed = {name_key(each.name) for each in new}
    names = (each["name"] for each in archived.get("components", ()))
    if others := [name for name in names if name_key(name) not in reviewed]:
        text = f"Not reviewed, as their data is not this log: {words.listed(others)}."
        found.append(Notice("not_reviewed", text))
    return found
