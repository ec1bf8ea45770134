"""The role of each column (time, status, ...), named by the user or detected."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from functools import cached_property

from studyrunner.data.lives import status
from studyrunner.data.options import NO_COLUMN, DataOptions
from studyrunner.data.tables import Table, headers
from studyrunner.data.tables.cells import is_clock, is_date, is_missing, is_number
from studyrunner.errors import AmbiguousDataError, Choice, DataError, suggest
from studyrunner.words import listed, quoted

ROLES = (
    *("time", "status", "mode", "count", "entry", "lower", "upper", "installed", "removed"),
    *("group", "asset", "date", "time_of_day", "meter"),
    *("downtime", "restored", "exposure", "work"),
)
COST = "cost"
"""The role of the first column in data.cost. The others are numbered, as in 'cost 2'."""
COVARIATE = "covariate"
"""The prefix of the numbered role of each column in data.covariates, as in 'covariate 1'."""
# A column with more different values than this is not a status column.
_MOST_STATUSES = 200
_HOLDS = {
    "time": "each part's own age",
    "status": "the status",
    "count": "the number of lifetimes on each row",
    "entry": "the age when observation began",
    "group": "the component",
    "asset": "the machine",
    "meter": "meter readings",
    "date": "the date of each event",
    "installed": "when each part went in",
    "removed": "when each part came out",
    "text": "what was worked on",
    "exposure": "each asset's time in service",
}


class Roles:
    """The roles assigned so far, and what is known about the remaining columns."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.chosen: dict[str, int] = {}
        self.declined: set[str] = set()
        self.hints = [
            headers.role_of(header) if named else ""
            for header, named in zip(table.headers, table.named, strict=True)
        ]

    @classmethod
    def named_in(
        cls, table: Table, options: DataOptions, archived: Mapping[str, str] | None = None
    ) -> "Roles":
        """The roles that the options name.

        `archived` gives each role's header in an earlier reading, and leaves nothing to detect.
        """
        roles = cls(table)
        archived = archived and {k: header for k, header in archived.items() if k != "in_service"}
        if archived and all(table.headers.count(header) == 1 for header in archived.values()):
            roles.chosen = {role: table.headers.index(header) for role, header in archived.items()}
            roles.declined = {*ROLES, COST, "text", "action"} - set(archived)
            return roles
        if table.part_column is not None:
            roles.chosen["group"] = table.part_column
        for role in ROLES:
            name = getattr(options, role)
            if name is None:
                continue
            if name.strip().lower() == NO_COLUMN:
                roles.declined.add(role)
                continue
            column = roles.column(name, role)
            for other, taken in roles.chosen.items():
                if taken == column and {role, other} not in (
                    {"asset", "group"},
                    {"status", "mode"},
                    {"status", "work"},
                ):
                    raise DataError(
                        f"data.{other} and data.{role} both name {table.label(column)} of "
                        f"{table.name}. A column can play only one of these roles."
                    )
            roles.chosen[role] = column
        if roles.chosen.get("mode", -1) == roles.chosen.get("status") and not options.failed_value:
            del roles.chosen["status"]  # the modes say which rows failed
        roles._name_covariates(options.covariates or ())
        if [name.strip().lower() for name in options.cost or ()] == [NO_COLUMN]:
            roles.declined.add(COST)
        else:
            roles.take_costs(roles._cost_columns(options.cost or ()))
        return roles

    def on(self, rows: Table) -> "Roles":
        """The same roles, for other rows of the same table."""
        other = Roles(rows)
        other.chosen, other.declined = dict(self.chosen), set(self.declined)
        return other

    def _cost_columns(self, names: Sequence[str]) -> list[int]:
        """The columns in data.cost. The command line gives several with commas between them."""
        split = (
            n
            for name in names
            for n in ([name] if self.table.find(name) is not None else name.split(","))
        )
        return list(dict.fromkeys(self.column(name, COST) for name in split))

    def take_costs(self, columns: Sequence[int]) -> None:
        self.chosen |= {f"{COST} {n}" if n > 1 else COST: c for n, c in enumerate(columns, 1)}

    @property
    def costs(self) -> list[int]:
        return [column for role, column in self.chosen.items() if role.split()[0] == COST]

    def _name_covariates(self, names: Sequence[str]) -> None:
        columns = dict.fromkeys(self.column(name, "covariates") for name in names)
        for role, column in self.chosen.items():
            if column in columns and role not in ("asset", "group"):
                raise DataError(
                    f"data.{role} and data.covariates both name {self.table.label(column)} of "
                    f"{self.table.name}. A column can play only one of these roles."
                )
        self.chosen |= {f"{COVARIATE} {place}": c for place, c in enumerate(columns, 1)}

    def column(self, name: str, key: str) -> int:
        """The index of the column that the user calls `name` in `data.<key>`."""
        table, column = self.table, self.table.find(name)
        if column is None and re.fullmatch(r"[0-9]{1,5}", name.strip()):
            column = int(name) - 1 if 1 <= int(name) <= len(self.hints) else None
        if column is None:
            raise DataError(
                f"{table.name} has no column {quoted(name)} (data.{key}). "
                f"{suggest(name, table.headers[:50])}"
            )
        return column

    @cached_property
    def kinds(self) -> list[str]:
        """What most cells of each column are: number, date, clock, text or empty."""
        tests = {"number": is_number, "date": is_date, "clock": is_clock}
        kinds = []
        for column, hint in zip(self.table.columns, self.hints, strict=True):
            cells = [cell for cell in column.sample() if not is_missing(cell)]
            if hint and not cells:  # a status column that holds only errors is not empty
                cells = [cell for cell in column.sample() if cell.startswith("#")]
            mostly = (k for k, test in tests.items() if 2 * sum(map(test, cells)) >= len(cells))
            kinds.append(next(mostly, "text") if cells else "empty")
        return kinds

    def open(self, role: str) -> bool:
        return role not in self.chosen and role not in self.declined

    def free(self, *hints: str, kind: str | None = None) -> list[int]:
        """The columns that have no role yet, limited to these hints and this kind if given."""
        return [
            column
            for column, hint in enumerate(self.hints)
            if column not in self.chosen.values()
            and column not in self.table.date_parts
            and (not hints or hint in hints)
            and (kind is None or self.kinds[column] == kind)
        ]

    def free_named(self, test: Callable[[str], bool]) -> list[int]:
        return [c for c in self.free() if test(self.table.headers[c]) and self.kinds[c] != "empty"]

    def assets(self) -> list[int]:
        """The columns whose header names an asset, or else those whose header names a location."""
        places = [
            c
            for c in self.free("", kind="text")
            if headers.has_word(self.table.headers[c], "place")
        ]
        return self.free_named(headers.names_an_asset) or places

    def dates(self) -> list[int]:
        return self.free(kind="date") or [c for c in self.free("date") if self.kinds[c] != "empty"]

    def tokens(self, column: int) -> set[str]:
        """The column's distinct status tokens; empty if there are too many for a status."""
        cells = self.table.columns[column].distinct(_MOST_STATUSES) or ()
        return {status.token(cell) for cell in cells}

    def repeats(self, column: int) -> bool:
        cells = self.table.columns[column].sample(10_000)
        return len(set(cells)) < len(cells)

    def is_index(self, column: int) -> bool:
        """Whether the column numbers the rows from 0 or 1, in any order."""
        rows = self.table.rows
        if rows < 3 or not all(cell.isdigit() for cell in self.table.columns[column].sample()):
            return False
        cells = self.table.columns[column]
        if cells.search(r"(?![0-9]{1,9}\x00)[^\x00]*") is not None:
            return False
        values = self.table.numbers(column)
        values.sort()
        return bool(values[0] <= 1 and (values[1:] - values[:-1] == 1).all())

    def take(self, role: str, candidates: list[int]) -> None:
        """Give the role to the only candidate; ask if there are several."""
        if self.open(role) and candidates:
            if len(candidates) > 1:
                names = listed(self.table.headers[column] for column in candidates)
                cause = f"{names} could each be the {role} column"
                raise self.question(role, cause, *candidates)
            self.chosen[role] = candidates[0]

    def question(
        self,
        role: str,
        cause: str,
        *choices: int,
        otherwise: str = "",
        others: Sequence[Choice] = (),
        others_first: bool = False,
        safe: bool = False,
    ) -> AmbiguousDataError:
        """The error that asks the user which column has this role.

        Users paste what a message shows, so a suggested value always comes with its condition.
        """
        holds = _HOLDS.get(role, f"the {role}")
        names = [self.setting(column) for column in choices]
        if len(names) == 1:
            label = self.table.label(choices[0])
            subject = "it" if cause.startswith(label) else label
            remedy = f"If {subject} holds {holds}, set data.{role}={quoted(names[0])}"
        else:
            remedy = (
                f"Set data.{role}=COLUMN, where COLUMN is whichever of {listed(names, most=20)} "
                f"holds {holds}"
            )
        optional = role not in ("time", "date", "meter", "text", "installed", "removed")
        optional &= role != "count" or "exposure" not in self.chosen
        if not otherwise and optional:
            otherwise = f"if {'not' if len(names) == 1 else 'none does'}, data.{role}=none"
        ending = f"; {otherwise}" if otherwise else ""
        column_choices = self.choices(role, choices)
        offered = [*others, *column_choices] if others_first else [*column_choices, *others]
        if optional:
            offered.append(Choice(f"no column holds {holds}", {f"data.{role}": NO_COLUMN}))
        message = f"{self.table.name}: {cause}. {remedy}{ending}."
        return AmbiguousDataError(message, f"data.{role}", offered, safe=safe)

    def choices(self, role: str, columns: Sequence[int]) -> list[Choice]:
        """A `Choice` of each column for this role, labelled with some of the column's values."""
        found = []
        for column in columns:
            values = list(dict.fromkeys(self.table.columns[column].sample(50)))[:3]
            label = f"{self.table.label(column)} holds {_HOLDS.get(role, f'the {role}')}"
            found.append(
                Choice(
                    f"{label}: {', '.join(map(quoted, values))}",
                    {f"data.{role}": self.setting(column)},
                )
            )
        return found

    def setting(self, column: int) -> str:
        """The config value that selects this column: its header if unambiguous, else its number."""
        header = self.table.headers[column]
        alone = self.table.headers.count(header) == 1 and header.lower() != NO_COLUMN
        return header if self.table.named[column] and alone else str(column + 1)

    def headers_used(self) -> dict[str, str]:
        return {role: self.table.headers[column] for role, column in self.chosen.items()}

    def settings(self, options: DataOptions) -> dict[str, str | list[str]]:
        found: dict[str, str | list[str]] = {}
        for name in (field.name for field in fields(options)):
            value = (name == "sheet" and self.table.sheet) or getattr(options, name)
            if name in ("where", "parts", "amounts") or (name == "group" and options.parts):
                continue  # they stay as they were given
            if name == COST and self.costs:
                found[name] = [self.setting(column) for column in self.costs]
            elif name in self.chosen:
                found[name] = self.setting(self.chosen[name])
            elif value is not None:
                found[name] = list(value) if isinstance(value, tuple) else value
        return found

    def note_unused(self, also_used: int | None = None) -> None:
        table = self.table
        idle = (c for c in self.free() if c not in table.chosen_by and c != also_used)
        unused = [table.headers[column] for column in idle if self.kinds[column] != "empty"]
        if unused:
            table.notes.append(f"Not used from {table.name}: {listed(unused, most=20)}.")
