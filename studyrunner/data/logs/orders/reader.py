"""Read every order of a log, for an overview."""

from dataclasses import dataclass, replace

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.data.lives import Roles, amounts, orders
from studyrunner.data.lives.amounts import Amounts
from studyrunner.data.logs.asset_list import Plant, with_asset_list
from studyrunner.data.logs.clock import Clock, by_calendar, by_meter
from studyrunner.data.logs.failure_log import check_failure_log
from studyrunner.data.logs.layout import failure_log_columns
from studyrunner.data.logs.orders import columns
from studyrunner.data.logs.orders.components import Components, components_of, propose_parts
from studyrunner.data.logs.orders.failures import choose_type, read_failures
from studyrunner.data.logs.orders.order_list import Lines, order_list, unselected_lines
from studyrunner.data.logs.orders.windows import observed_periods
from studyrunner.data.logs.orders.work_done import WorkDone, choose_action, choose_text, choose_work
from studyrunner.data.logs.reader import names_in
from studyrunner.data.logs.renewals import Events
from studyrunner.data.options import LAST_RECORD, DataOptions
from studyrunner.data.reading import Reading
from studyrunner.data.tables import Table, headers
from studyrunner.data.tables.dates import DAY, as_text
from studyrunner.data.work import ProposedPart, Work
from studyrunner.errors import DataError, Notice
from studyrunner.words import counted, listed

_ENDS_AT = "Observation ends at"


@dataclass(frozen=True, eq=False)
class OrderLog:
    """A log's orders, then those of its failure log. Times are in seconds, or meter readings."""

    assets: list[str]
    """One empty name if the log names none."""
    asset: IntArray
    when: FloatArray
    within: BoolArray
    """Whether the row lies in the time observed."""
    failed: BoolArray
    job: IntArray
    """A number that the orders of one job share."""
    work: IntArray
    amounts: Amounts
    components: Components
    opens: FloatArray
    """For each asset, as is `ends`."""
    ends: FloatArray
    per_unit: float
    dated: bool
    is_described: bool


@dataclass(frozen=True, kw_only=True)
class OrderReading(Reading):
    log: OrderLog
    proposed: list[ProposedPart]
    answers: dict[str, str | list[str]]
    """The keys under `data` with which a study of lifetimes reads the log in the same way."""


def read_orders(
    roles: Roles,
    options: DataOptions,
    failure_log: Table | None,
    unit: str | None,
    asset_list: Table | None,
) -> OrderReading:
    table, chosen = roles.table, roles.chosen
    orders.drop_cancelled(roles)
    answers = _choose_columns(roles, options)
    files = (
        [roles]
        if failure_log is None
        else [roles, failure_log_columns(failure_log, roles, options)]
    )
    table.require(column for role, column in chosen.items() if role not in ("text", "work"))
    orders.warn_of_undone(roles)
    work = WorkDone.of(roles)
    failures = read_failures(roles, options, work, alone=failure_log is None)
    assets, asset = names_in(files, "asset", None)
    clock = (by_meter if "meter" in chosen else by_calendar)(
        files, options, assets, asset, unit, _ENDS_AT
    )
    paid = amounts.read_in_hours(files, options, amounts.BOTH)
    paid = paid.times(amounts.shares_of(table, np.arange(len(asset))))
    proposed = propose_parts(work, paid.cost) if "text" in chosen else []
    components = components_of(files, options, work, proposed)
    extra = len(asset) - table.rows
    failed = np.r_[failures.failed, np.ones(extra, bool)]
    kinds = np.r_[work.kinds, np.full(extra, Work.UNKNOWN)]
    if failure_log is not None:
        check_failure_log(files, clock, asset=(assets, asset))
        clock = _from_first_failure(failure_log, clock, table.rows)
    installed = None
    if asset_list is not None:
        assets, clock, installed = _with_list(roles, options, assets, asset, clock, asset_list)
    opens, ends = _periods(table, assets, clock, installed)
    if options.end is None and (ends < clock.ends).mean() > 0.5:
        answers["end"] = LAST_RECORD
    np.minimum.at(
        ends, asset[: table.rows][failures.retires], clock.when[: table.rows][failures.retires]
    )
    early = clock.when < (-np.inf if clock.start is None else clock.start)
    late = clock.when > clock.ends[asset]
    left_out = {"before_start": int(early.sum()), "after_end": int(late.sum())}
    if (outside := early | late).all():
        raise DataError(f"No row of {table.name} lies between data.start and data.end. Widen them.")
    if outside.any():
        table.notes.append(f"Left out {counted(int(outside.sum()), 'row')} outside that time.")
    job = _jobs(roles, work, asset, clock, components)
    if repeats := int(failed.sum()) - len(np.unique(job[failed])):
        table.notes.append(
            f"Counted {counted(repeats, 'repeated order')} as part of an earlier failure."
        )
    log = OrderLog(
        assets=assets,
        asset=asset,
        when=clock.when,
        within=~outside,
        failed=failed,
        job=job,
        work=kinds,
        amounts=paid,
        components=components,
        opens=opens,
        ends=np.maximum(ends, opens),
        per_unit=clock.per_unit,
        dated=clock.dated,
        is_described=work.is_described,
    )
    for file in files:
        file.note_unused()
    tables = [*(file.table for file in files), *([asset_list] if asset_list else [])]
    return OrderReading(
        *({}, roles.headers_used(), roles.settings(options), clock.unit),
        notes=[note for each in tables for note in each.notes],
        notices=[notice for each in tables for notice in each.notices],
        contexts={},
        left_out=left_out,
        orders=order_list(_lines(files, options, log)),
        log=log,
        proposed=proposed,
        answers=answers | failures.settings,
    )


def _choose_columns(roles: Roles, options: DataOptions) -> dict[str, str | list[str]]:
    choose_work(roles, options)
    answers: dict[str, str | list[str]] = {
        **columns.choose_date(roles),
        **columns.choose_asset(roles),
    }
    choose_type(roles, options)
    several = len(roles.free_named(headers.describes)) > 1
    choose_text(roles, options)
    if several and "text" in roles.chosen:
        answers["text"] = roles.setting(roles.chosen["text"])
    choose_action(roles)
    if not options.parts:
        columns.choose_group(roles)
    columns.warn_of_missing_asset(roles)
    return answers


def _from_first_failure(failure_log: Table, clock: Clock, rows: int) -> Clock:
    """The clock, begun with the failure log if that begins long after the log."""
    late = [notice for notice in failure_log.notices if notice.code == "late_failure_log"]
    if not late:
        return clock
    start = clock.when[rows:].min()
    day = as_text(np.array([start // DAY * DAY]))[0]
    text = (
        f"{failure_log.name} begins on {day}, long after the log, so the overview begins then "
        "too. If failures were recorded earlier, set data.start."
    )
    failure_log.notices[failure_log.notices.index(late[0])] = Notice(late[0].code, text)
    return replace(clock, start=float(start))


def _with_list(
    roles: Roles,
    options: DataOptions,
    assets: list[str],
    asset: IntArray,
    clock: Clock,
    table: Table,
) -> tuple[list[str], Clock, FloatArray]:
    """The assets with those of `data.assets`, their clock, and their installations (or inf)."""
    rows, whole = np.arange(len(asset)), roles.on(roles.table)
    whole.chosen.pop("group", None)
    events = Events(asset, 0 * asset, clock.when, rows < 0, rows)
    plant = with_asset_list(Plant(assets, [""], clock, events), table, whole, options)
    new, installed = plant.events.take(slice(len(rows), None)), np.full(len(plant.assets), np.inf)
    np.minimum.at(installed, new.asset, new.when)
    return plant.assets, plant.clock, installed


def _periods(
    table: Table, assets: list[str], clock: Clock, installed: FloatArray | None
) -> tuple[FloatArray, FloatArray]:
    opens, ends, own = observed_periods(clock)
    if installed is not None:
        opens = np.where(np.isfinite(installed), installed, opens)
    if ends.max() < clock.ends.max():
        table.notes[:] = [note for note in table.notes if not note.startswith(_ENDS_AT)]
    if own.any():
        names = listed((assets[place] for place in np.flatnonzero(own).tolist()), most=5)
        table.notes.append(
            f"The records of {names} begin late or end early, so each counts only for its own time."
        )
    return opens, ends


def _jobs(
    roles: Roles, work: WorkDone, asset: IntArray, clock: Clock, parts: Components
) -> IntArray:
    """A number for each row, which the orders of one job on one asset and component share.

    They have one order number, or else one time of day. A day alone doesn't show that.
    """
    table, when = roles.table, clock.when
    group, text = np.full((2, len(asset)), -1)
    numbers = [c for c in roles.free("order") if all(table.columns[c].emptied())]
    if numbers:
        when = np.r_[table.columns[numbers[0]].coded()[1], -1 - np.arange(len(asset) - table.rows)]
    elif "asset" in roles.chosen and clock.dated and (when % DAY).any():
        text[: table.rows] = work.text
    else:
        return np.arange(len(asset))
    if "group" in roles.chosen:
        group[parts.row] = parts.component
    order = np.lexsort(keys := (text, group, when, asset))
    differs = np.any([np.diff(key[order]) != 0 for key in keys], axis=0)
    job = np.empty(len(asset), np.intp)
    job[order] = np.r_[0, np.cumsum(differs)]
    return job


def _lines(files: list[Roles], options: DataOptions, log: OrderLog) -> list[Lines]:
    names, kinds = log.components.of_rows(log.work)
    dates = log.when if log.dated else np.full(len(log.when), np.nan)
    lines, start = [], 0
    for file in files:
        rows = slice(start, start := start + file.table.rows)
        paid = log.amounts.take(rows)
        lines.append(
            Lines(file, dates[rows], names[rows], kinds[rows], log.failed[rows].tolist(), paid)
        )
    return lines + unselected_lines(files[0], options, lines[0].failed)
