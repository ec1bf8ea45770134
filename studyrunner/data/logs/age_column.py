"""Find the column of machine ages in a repair log that has neither dates nor a meter."""

import numpy as np

from studyrunner.data.lives import Ages, Roles, time_candidates
from studyrunner.data.tables import headers
from studyrunner.errors import AmbiguousDataError, DataError
from studyrunner.words import listed, quoted

_GAPS = {"tbf", "mtbf", "between", "gap", "gaps", "interarrival", "life", "lifetime"}
_NOT_AGES = (
    "lifetimes or times between failures, but analysis=repairable needs each machine's total age "
    "at each event."
)
_ADD_UP = "if not, add the times up, machine by machine."


def choose_ages(roles: Roles) -> None:
    """Give the `meter` role to the column of ages: an age is a meter reading that starts at 0."""
    table, chosen = roles.table, roles.chosen
    if "time" in chosen:
        role = "time_of_day" if roles.kinds[chosen["time"]] == "clock" else "meter"
        column = chosen.pop("time")
        if role == "meter" and not _accumulates(roles, column):
            raise DataError(
                f"{table.name}: {table.label(column)} seems to hold {_NOT_AGES} If that is what it "
                f"holds, name it in data.meter and not in data.time; {_ADD_UP}"
            )
        chosen.setdefault(role, column)
    if not roles.open("meter") or "date" in chosen or (roles.open("date") and roles.dates()):
        return
    ages = [c for c in time_candidates(roles) if roles.kinds[c] == "number"]
    if roles.free("meter", kind="number") or not ages:
        return
    # Unless machine names repeat, a sorted table of lifetimes looks like one machine's ages.
    if len(ages) == 1 and (assets := _machines(roles)) and _accumulates(roles, ages[0]):
        chosen["meter"] = ages[0]
        roles.take("asset", assets if len(assets) == 1 else [])
        return
    name = quoted(roles.setting(ages[0])) if len(ages) == 1 else "COLUMN"
    raise AmbiguousDataError(
        f"{table.name}: {listed(table.headers[c] for c in ages)} could hold {_NOT_AGES} If that "
        f"is what it holds, set data.meter={name}; {_ADD_UP}",
        "data.meter",
        roles.choices("meter", ages),
    )


def _machines(roles: Roles) -> list[int]:
    named = [roles.chosen["asset"]] if "asset" in roles.chosen else roles.assets()
    return [c for c in named or roles.free("id") if roles.repeats(c)]


def _accumulates(roles: Roles, column: int) -> bool:
    """Whether the column holds cumulative ages: each machine's rows are sorted by its values."""
    table, assets = roles.table, _machines(roles)
    if _GAPS & set(headers.terms(table.headers[column])):
        return False
    machine = table.columns[assets[0]].coded()[1] if assets else np.zeros(table.rows, np.intp)
    order = np.argsort(machine, kind="stable")
    steps = np.diff(Ages(table.copy()).read(column)[order])[np.diff(machine[order]) == 0]
    return not ((steps < 0).any() and (steps > 0).any())
