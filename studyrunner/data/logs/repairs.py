"""Read each machine's failure times from a log of repairable machines."""

from dataclasses import dataclass, field, replace

import numpy as np

from studyrunner.arrays import IntArray
from studyrunner.data.lives import Roles, grouping, orders
from studyrunner.data.logs.age_column import choose_ages
from studyrunner.data.logs.clock import by_calendar, by_meter
from studyrunner.data.logs.event_kinds import TELLING, Kind, read_kinds
from studyrunner.data.logs.failure_log import check_failure_log
from studyrunner.data.logs.last_seen import silent_assets
from studyrunner.data.logs.layout import log_files
from studyrunner.data.logs.observation_periods import ObservationPeriods, observation_periods_of
from studyrunner.data.logs.orders.jobs import jobs_by_component
from studyrunner.data.logs.reader import names_in
from studyrunner.data.logs.renewals import Events
from studyrunner.data.options import DataOptions
from studyrunner.data.reading import Reading
from studyrunner.data.tables import Table
from studyrunner.life.recurrent.mcf import Repairs
from studyrunner.words import counted

_OBSERVED_UNTIL = "Each machine that no row retires is observed up to"
_LEFT_OUT = {
    "failures_without_start": "at an unknown age, before any install or overhaul",
    "zero_length": "at the very start of a machine's observation",
    "before_start": "before data.start",
    "after_end": "after data.end",
}


@dataclass(frozen=True, eq=False)
class RepairLog:
    """The repair history of one component's machines, and what else the file says about them."""

    spells: ObservationPeriods
    names: list[str]
    """The names of the machines."""
    only_failures: bool
    """Whether every row is a failure. If so, machines that never failed are missing."""
    start_is_known: bool
    """Whether the user has said when the recording of failures began."""
    silent: list[str]
    """The machines that have had no record for implausibly long."""
    if_retired: Repairs | None
    """The repair history if the `silent` machines left service at their last records."""


@dataclass(frozen=True)
class RepairReading(Reading):
    """The result of reading a repair log. With no lifetimes, `groups` and `contexts` are empty."""

    logs: dict[str, RepairLog] = field(default_factory=dict)
    """By component; one entry named "" without `data.group`."""


def read_repairs(
    roles: Roles, options: DataOptions, failures: Table | None, unit: str | None
) -> RepairReading:
    table = roles.table
    orders.drop_cancelled(roles, codes=options.reads_work)
    choose_ages(roles)
    if len(event_columns := [c for c in roles.free(kind="text") if roles.tokens(c) & TELLING]) == 1:
        roles.take("status", [c for c in event_columns if roles.hints[c] != "comment"])
    files = log_files(roles, options, failures, repairs=True)
    kind = read_kinds(files, options)
    assets, asset = names_in(files, "asset", None)
    groups, group = _components(files, kind)
    clock = (by_meter if "meter" in roles.chosen else by_calendar)(
        files, options, assets, asset, unit, _OBSERVED_UNTIL
    )
    if failures is not None:
        check_failure_log(files, clock, asset=(assets, asset), group=(groups, group))
    silent = silent_assets(asset, clock.when, clock.ends - clock.last_records) & clock.dated
    silent[asset[kind == Kind.END]] = False
    logs = {}
    for name, rows in _rows(groups, group, asset).items():
        events = asset[rows], clock.when[rows], kind[rows], clock
        periods = observation_periods_of(*events, clock.ends)
        gone = [assets[place] for place in periods.assets.tolist() if silent[place]]
        ends = np.where(silent, clock.last_records, clock.ends)
        logs[name] = RepairLog(
            periods,
            [assets[place] for place in periods.assets.tolist()],
            only_failures=bool((kind[rows] == Kind.FAILURE).all()),
            start_is_known=clock.start is not None or bool((kind[rows] == Kind.START).any()),
            silent=gone,
            if_retired=observation_periods_of(*events, ends).repairs if gone else None,
        )
    left_out = {key: sum(log.spells.left_out[key] for log in logs.values()) for key in _LEFT_OUT}
    origin = "data.start" if clock.start is not None else "its first record"
    table.notes.append(
        "A machine's age counts from its last install or overhaul, or else from "
        f"{origin if clock.dated else 'a reading of 0'}."
    )
    for reason, ending in _LEFT_OUT.items():
        if left_out[reason]:
            table.notes.append(f"Left out {counted(left_out[reason], 'failure')} {ending}.")
    jobs = {}
    if options.amounts:
        priced = np.isin(kind, (Kind.FAILURE, Kind.OVERHAUL))
        each = [rows[priced[rows]] for rows in _rows(groups, group, asset).values()]
        rows, part = np.concatenate(each), np.repeat(np.arange(len(each)), list(map(len, each)))
        # A repair and the overhaul that follows it at once are two jobs.
        place = asset[rows] * len(Kind) + kind[rows]
        done = Events(place, part, clock.when[rows], kind[rows] == Kind.FAILURE, rows)
        jobs = jobs_by_component(files, options, done, groups)
    for file in files:
        file.note_unused()
    return RepairReading(
        groups={},
        contexts={},
        columns=roles.headers_used(),
        settings=roles.settings(replace(options, time=None)),
        unit=clock.unit,
        notes=[note for file in files for note in file.table.notes],
        notices=[notice for file in files for notice in file.table.notices],
        left_out=left_out,
        jobs=jobs,
        logs=logs,
    )


def _components(files: list[Roles], kind: IntArray) -> tuple[list[str], IntArray]:
    """The component names, and each row's index among them.

    A row that is not a failure and names no component is about the whole machine, and gets -1.
    """
    table, column = files[0].table, files[0].chosen.get("group")
    if column is None:
        return names_in(files, "group", None)
    blank = np.array([not text.strip() for text in table.texts(column)])
    return names_in(files, "group", blank & (kind[: table.rows] != Kind.FAILURE))


def _rows(groups: list[str], group: IntArray, asset: IntArray) -> dict[str, IntArray]:
    """The rows of each component, plus the whole-machine rows of the machines that have it."""
    named, whole = np.flatnonzero(group >= 0), np.flatnonzero(group < 0)
    # If no machine is in two groups, the groups are types of machine, not parts of a machine.
    pairs = np.unique(asset[named] * len(groups) + group[named])
    kinds = len(pairs) == len(np.unique(asset[named]))
    found = {}
    for name, rows in grouping.split(groups, group[named]).items():
        apart = kinds and len(groups) > 1
        found[name] = np.r_[
            named[rows], whole[np.isin(asset[whole], asset[named[rows]])] if apart else whole
        ]
    return found
