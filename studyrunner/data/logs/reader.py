"""Read lifetimes from a maintenance log, with or without a separate file of failures."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.data.lives import Roles, covariates, grouping, modes, orders
from studyrunner.data.lives.status import READING, read_status, token
from studyrunner.data.logs.asset_list import Plant, with_asset_list
from studyrunner.data.logs.clock import Clock, by_calendar, by_meter
from studyrunner.data.logs.failure_log import check_failure_log
from studyrunner.data.logs.first_periods import first_periods, installations
from studyrunner.data.logs.histories import history
from studyrunner.data.logs.in_service import in_service
from studyrunner.data.logs.last_seen import silent_assets
from studyrunner.data.logs.layout import log_files
from studyrunner.data.logs.observation import Observation
from studyrunner.data.logs.orders.jobs import jobs_by_component
from studyrunner.data.logs.orders.order_list import orders_as_read
from studyrunner.data.logs.orders.work_done import (
    WorkDone,
    choose_action,
    choose_text,
    choose_work,
    kinds_for_study,
    renewing,
    work_by_component,
)
from studyrunner.data.logs.renewals import Events, Renewals, renewals
from studyrunner.data.options import DataOptions
from studyrunner.data.reading import Context, Reading, Timeline
from studyrunner.data.tables import Rereadable, Table
from studyrunner.data.tables.dates import DAY, as_text
from studyrunner.data.work import Work
from studyrunner.errors import DataError, Notice
from studyrunner.life.data import LifeData
from studyrunner.life.estimation.covariates import Covariates
from studyrunner.words import counted

_LEFT_OUT = {
    "duplicates": ("duplicate record", "", "of an event"),
    "zero_length": ("lifetime", "", "of zero length, as of a part fitted on the last day"),
    "before_start": ("lifetime", "", "that had ended by data.start"),
    "after_end": ("event", "", "after data.end"),
}


def read_log(
    roles: Roles,
    options: DataOptions,
    failures: Table | None,
    unit: str | None,
    asset_list: Table | None = None,
) -> Reading:
    table = roles.table
    orders.drop_cancelled(roles, codes=options.reads_work)
    choose_work(roles, options)
    files = log_files(roles, options, failures)
    kinds, renews, described = np.full(table.rows, Work.UNKNOWN), None, False
    if options.reads_work:
        choose_text(roles, options)
        choose_action(roles)
        work = WorkDone.of(roles)
        kinds, described = kinds_for_study(roles, options, work), work.is_described
        renews = renewing(table, options, kinds, alone=failures is None)
        if {"work", "group"} <= roles.chosen.keys():  # as in orders.csv: other work has no part
            renews &= np.array([bool(name) for name in table.columns[roles.chosen["group"]]])
    failed, reading = _kinds(files, options, renews)
    labels = _modes(files, failed)
    if labels and "status" not in roles.chosen:
        failed = labels.codes >= 0
    assets, asset = names_in(files, "asset", None)
    groups, group = names_in(files, "group", reading[: table.rows])
    work_on = work_by_component(roles, groups, kinds, ~reading[: table.rows], failed[: table.rows])
    if "meter" in roles.chosen:
        clock = by_meter(files, options, assets, asset, unit)
    else:
        clock = by_calendar(files, options, assets, asset, unit)

    events = Events(asset, group, clock.when, failed, np.arange(len(failed))).take(~reading)
    plant, installed = Plant(assets, groups, clock, events), installations(roles, events)
    if asset_list is not None:
        plant = with_asset_list(plant, asset_list, roles, options)
        installed = np.r_[installed, plant.events.row[len(events.row) :]]
        assets, groups, clock, events = plant.assets, plant.groups, plant.clock, plant.events
    found = renewals(events, clock.start, clock.ends)
    if not len(found.end):
        raise DataError(
            f"{table.name} gives no lifetimes: no replacement is followed by any time in service. "
            "Check data.asset, and give the time that the log covers in data.start and data.end."
        )
    if failures is not None:
        check_failure_log(files, clock, asset=(assets, asset), group=(groups, group))
    if clock.dated:
        _warn_of_double_records(table, found)
    _note_first_periods(table, found)
    for reason, (one, many, ending) in _LEFT_OUT.items():
        if number := found.left_out[reason]:
            table.notes.append(f"Left out {counted(number, one, many)} {ending}.")

    data = _lives(found, clock)
    if data.entry is not None and data.entry.any():
        late = counted(int(np.count_nonzero(data.entry)), "life", "lives")
        table.notes.append(
            f"{late} under way at data.start count from the age reached (left truncation)."
        )
    pairs = np.unique(events.group * len(assets) + events.asset)
    fleet = np.bincount(pairs // len(assets), minlength=len(groups))
    without_event = dict.fromkeys(groups)
    if plant.without_event is not None:
        fleet += plant.without_event
        without_event = dict(zip(groups, plant.without_event.tolist(), strict=True))
    observation = Observation.of(clock, "asset" in roles.chosen)
    jobs = jobs_by_component(files, options, events, groups) if options.amounts else {}
    for file in files:
        file.note_unused()
    rows, event_rows = grouping.split(groups, found.group), grouping.split(groups, events.group)
    lives = {name: data.take(life_rows) for name, life_rows in rows.items()}
    ignored, contexts = modes.ignored_modes(roles, options.failed_value), {}
    given = _covariates(roles, found, data)
    for name, life_rows in rows.items():
        closing = found.ended_by[life_rows]
        contexts[name] = Context(
            covariates=given and given.take(life_rows).in_order(),
            running=lives[name].take(closing < 0),
            removals=replace(lives[name], failed=(closing >= 0) & ~lives[name].failed),
            first_periods=first_periods(
                events.take(event_rows[name]), clock, observation, installed, without_event[name]
            ),
            work=work_on.get(name) if described else None,
            modes=modes.lives_by_mode(lives[name], labels.take(closing)) if labels else {},
            ignored_modes=ignored.take(closing[(closing >= 0) & (closing < table.rows)]).present,
            history=history(
                events.take(event_rows[name]),
                clock,
                lives[name],
                found.asset[life_rows],
                found.start[life_rows],
            ),
        )
    silent = silent_assets(asset, clock.when, clock.ends - clock.last_records) & clock.dated
    # With data.end=last_record, an asset whose last record is very old has left service.
    gone = silent_assets(asset, clock.when, clock.ends.max() - clock.ends) & clock.dated
    for name, selected in event_rows.items():
        context = replace(
            contexts[name], in_service=in_service(events.take(selected), clock, assets, gone)
        )
        contexts[name] = _if_retired(context, events.take(selected), clock, silent, assets)
    listing = _listing(found, data, assets, groups, clock)
    if labels:
        codes = np.where(found.failed, labels.codes[found.ended_by], -1).tolist()
        listing["mode"] = [labels.names[code] if code >= 0 else "" for code in codes]
    tables = [*(file.table for file in files), *([asset_list] if asset_list else [])]
    return Reading(
        groups=dict(sorted(lives.items())),
        contexts=contexts,
        columns=roles.headers_used(),
        settings=roles.settings(options),
        unit=clock.unit,
        notes=[note for each in tables for note in each.notes],
        notices=[notice for each in tables for notice in each.notices],
        assets=dict(zip(groups, fleet.tolist(), strict=True)),
        left_out=found.left_out,
        lives=listing,
        jobs=jobs,
        orders=orders_as_read(files, options, kinds, failed) if options.reads_work else None,
        timeline=Timeline(
            *(assets, groups, events.asset, events.group, events.when, events.failed),
            *(clock.start, clock.ends, clock.per_unit, clock.dated),
        ),
    )


def _note_first_periods(table: Table, found: Renewals) -> None:
    if failures := found.left_out["failures_without_start"]:
        table.notes.append(
            f"Not among the lifetimes: {counted(failures, 'failure')} at an unknown age, as no "
            "earlier event of the part is in the log."
        )


def _lives(found: Renewals, clock: Clock) -> LifeData:
    entry = (
        None if clock.start is None else np.maximum(clock.start - found.start, 0) / clock.per_unit
    )
    return LifeData((found.end - found.start) / clock.per_unit, found.failed, entry=entry)


def _covariates(roles: Roles, found: Renewals, data: LifeData) -> Covariates | None:
    if not (named := covariates.named(roles)):
        return None
    if unlogged := int((found.begun_by >= roles.table.rows).sum()):
        raise DataError(
            f"{counted(unlogged, 'lifetime')} began at an event that {roles.table.name} has "
            "no row for, and so lack their data.covariates. Put those events into that file."
        )
    return Covariates(
        data, tuple(covariate.take(found.begun_by) for covariate in named), found.ended_by < 0
    )


def _if_retired(
    context: Context, events: Events, clock: Clock, silent: BoolArray, assets: list[str]
) -> Context:
    retired = np.unique(events.asset[silent[events.asset]])
    if not len(retired):
        return context
    found = renewals(events, clock.start, np.where(silent, clock.last_records, clock.ends))
    names = tuple(assets[place] for place in retired.tolist())
    return replace(context, silent=names, if_retired=_lives(found, clock).canonical())


def _kinds(
    files: list[Roles], options: DataOptions, renews: BoolArray | None
) -> tuple[BoolArray, BoolArray]:
    """Which rows are failures, and which renew nothing, over both files."""
    table, chosen = files[0].table, files[0].chosen
    if "status" in chosen:
        failed, reading = read_status(
            table, chosen["status"], options.failed_value, log=True, renews=renews
        )
    else:
        failed, reading = np.full(table.rows, len(files) == 1), np.zeros(table.rows, bool)
        kind = "a failure" if len(files) == 1 else "a replacement"
        if "mode" in chosen:
            cells, codes = table.columns[chosen["mode"]].coded()
            reading = np.array([token(cell) in READING for cell in cells])[codes]
        else:
            table.notes.append(f"Every row of {table.name} is {kind}.")
    if renews is not None:
        reading = reading | ~renews
    if len(files) == 1:
        return failed, reading
    other = files[1].table
    used = ", ".join(f"{role} in {other.label(c)}" for role, c in sorted(files[1].chosen.items()))
    other.notes.append(f"Every row of {other.name} is a failure, with its {used}.")
    extra = np.ones(other.rows, bool)
    return np.concatenate([failed, extra]), np.concatenate([reading, ~extra])


def _modes(files: list[Roles], failed: BoolArray) -> modes.Labels | None:
    if "mode" not in files[0].chosen:
        return None
    if len(files) > 1:
        raise DataError(
            "data.mode can't be used with data.failure_log. Put the failures, with their modes, "
            f"into {files[0].table.name}."
        )
    return modes.read_modes(files[0], failed if "status" in files[0].chosen else None)


def names_in(
    files: list[Roles], role: str, optional: BoolArray | None
) -> tuple[list[str], IntArray]:
    if role not in files[0].chosen:
        return [""], np.zeros(sum(file.table.rows for file in files), np.intp)
    return grouping.read_names([(file.table, file.chosen[role]) for file in files], optional)


def _warn_of_double_records(table: Table, found: Renewals) -> None:
    """Warn of failures within a day of a replacement, which may be one event recorded twice.

    A work order logged just before its failure gives a long suspension and a very early failure.
    """
    length: FloatArray = found.end - found.start
    brief = found.failed & (length <= DAY) & (length < np.median(length) / 100)
    if brief.any():
        message = (
            f"{counted(int(brief.sum()), 'failure')} came within a day of the part's replacement. "
            "If such a pair of records is one event, give both the same date and time."
        )
        table.notices.append(Notice("brief_lives", message))


def _listing(
    found: Renewals, data: LifeData, assets: list[str], groups: list[str], clock: Clock
) -> dict[str, Sequence[Any]]:
    columns = Rereadable()
    for header, names, codes in (
        ("asset", assets, found.asset),
        ("component", groups, found.group),
    ):
        if names != [""]:
            columns[header] = [names[code] for code in codes.tolist()]
    span = np.concatenate([found.start, found.end])
    shown = as_text(span) if clock.dated else span.tolist()
    columns["start"], columns["end"] = shown[: data.rows], shown[data.rows :]
    columns["time"] = data.time.tolist()
    columns["status"] = ["failed" if failed else "suspended" for failed in data.failed.tolist()]
    if data.entry is not None:
        columns["entry"] = data.entry.tolist()
    return columns
