"""What was done in each row of a log, and which rows therefore renew a part."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from studyrunner.arrays import BoolArray, IntArray
from studyrunner.data.lives import Roles, grouping
from studyrunner.data.lives.amounts import shares_of
from studyrunner.data.options import DataOptions
from studyrunner.data.reading import WorkTally
from studyrunner.data.tables import Table, headers
from studyrunner.data.work import Descriptions, Work
from studyrunner.errors import DataError, Notice
from studyrunner.words import counted, listed, series

NAMES = [kind.name.lower() for kind in Work]
_BY_DEFAULT = (Work.REPLACE, Work.UNKNOWN)
_FILLED = 0.25  # the share of rows with a text, below which a column holds only odd remarks
_NOUNS = {
    Work.REPLACE: "replacement",
    Work.REPAIR: "repair",
    Work.INSPECT: "inspection",
    Work.SERVICE: "service",
    Work.OTHER: "other job",
}


def choose_work(roles: Roles, options: DataOptions) -> None:
    """Take a column that holds nothing but our own names of the kinds, as in orders.csv."""
    table = roles.table
    own = [
        column
        for column in roles.free(kind="text")
        if headers.key(table.headers[column]) == "work"
        and {c.casefold() for c in table.columns[column].distinct(20) or "?"} <= {*NAMES, ""}
    ]
    roles.take("work", own if options.reads_work else [])


def choose_text(roles: Roles, options: DataOptions) -> None:
    """Take the column that describes the work: the fullest, if there are several."""
    table = roles.table
    if not roles.open("text") or (options.text or "").strip().lower() == "none":
        return
    if options.text is not None:
        roles.chosen["text"] = roles.column(options.text, "text")
    elif described := [
        column
        for column in roles.free_named(headers.describes)
        if roles.kinds[column] == "text"
        and (options.parts or not headers.has_word(table.headers[column], "group"))
    ]:
        roles.chosen["text"] = max(described, key=lambda c: sum(map(bool, table.columns[c])))


@dataclass(frozen=True, eq=False)
class WorkDone:
    """The kinds of work in a log's rows.

    The user's column `work` comes first, then the description, then any column such as 'Action'.
    An event type such as 'Inspection' comes last.
    """

    descriptions: Descriptions
    text: IntArray
    """Each row's place among the descriptions."""
    given: IntArray
    """The user's kind for each row; -1 where there is none."""
    otherwise: IntArray
    """The kind for each row whose description doesn't say."""
    is_described: bool
    """Whether the log sets out to say what was done."""

    @classmethod
    def of(cls, roles: Roles) -> "WorkDone":
        table, chosen = roles.table, roles.chosen
        texts, text = [""], np.zeros(table.rows, np.intp)
        if "text" in chosen:
            texts, text = table.columns[chosen["text"]].coded()
        filled = np.array([bool(cell) for cell in texts])[text]
        given, otherwise = np.full(table.rows, -1), np.full(table.rows, Work.UNKNOWN)
        if "work" in chosen:
            given = _kinds_in(table, chosen["work"])
        if "status" in chosen:
            # A type such as 'Repair' or 'Service' often names a failure or a planned replacement.
            types = _kinds_in(table, chosen["status"])
            otherwise = np.where(np.isin(types, (Work.INSPECT, Work.REPLACE)), types, otherwise)
        if "action" in chosen:
            actions = _kinds_in(table, chosen["action"])
            otherwise = np.where(np.isin(actions, (-1, Work.UNKNOWN)), otherwise, actions)
        described = bool((filled | (given >= 0)).mean() >= _FILLED)
        return cls(Descriptions.of(texts), text, given, otherwise, described)

    @cached_property
    def kinds(self) -> IntArray:
        """The kind of each row as a whole."""
        rows = np.arange(len(self.text))
        return self._settled(rows, self.descriptions.kinds[self.text])

    @property
    def reports_fault(self) -> BoolArray:
        return self.descriptions.reports_fault[self.text]

    def on_part(self, words: tuple[str, ...]) -> tuple[IntArray, IntArray]:
        """The rows that name a part, and the work done on that part in each."""
        kinds = np.full(len(self.descriptions.kinds), -1)
        named, found = self.descriptions.work_on([w for word in words for w in word.split(",")])
        kinds[named] = found
        rows = np.flatnonzero(kinds[self.text] >= 0)
        return rows, self._settled(rows, kinds[self.text[rows]])

    def _settled(self, rows: IntArray, described: IntArray) -> IntArray:
        kinds = np.where(described == Work.UNKNOWN, self.otherwise[rows], described)
        return np.where(self.given[rows] >= 0, self.given[rows], kinds)


def choose_action(roles: Roles) -> None:
    """Take a column such as 'Action' that no other role has, if it names any replacement."""
    if roles.open("work"):
        roles.take(
            "action", [c for c in roles.free(kind="text") if says_what_was_done(roles, c)][:1]
        )


def says_what_was_done(roles: Roles, column: int) -> bool:
    named = headers.names_the_work(roles.table.headers[column])
    return named and bool((_kinds_in(roles.table, column) == Work.REPLACE).any())


def _kinds_in(table: Table, column: int) -> IntArray:
    """The kind of work in each cell of a column; -1 in an empty one."""
    cells, codes = table.columns[column].emptied().coded()
    return np.where([bool(cell) for cell in cells], Descriptions(cells).kinds, -1)[codes]


def kinds_for_study(roles: Roles, options: DataOptions, work: WorkDone) -> IntArray:
    """The work done in each row on the part that `data.parts` or `data.where` chose it for."""
    table, kinds = roles.table, work.kinds.copy()
    chosen = [
        (np.ones(table.rows, bool), condition.values)
        for condition in options.where
        if condition.contains
        and not (condition.negated or options.parts)
        and roles.column(condition.column, "where") == roles.chosen.get("text")
    ]
    if table.part_column is not None:
        names, part = table.columns[table.part_column].coded()
        chosen = [(part == code, dict(options.parts)[name]) for code, name in enumerate(names)]
    for own, words in chosen:
        rows, found = work.on_part(words)
        if (ours := own[rows]).any():  # if not, the words are no part's name, but perhaps a code
            kinds[own & (work.given < 0)] = Work.OTHER
            kinds[rows[ours]] = found[ours]
    routine = np.isin(work.kinds, (Work.INSPECT, Work.SERVICE))
    return np.where(routine & (kinds == Work.OTHER), work.kinds, kinds)


def renewing(table: Table, options: DataOptions, kinds: IntArray, alone: bool) -> BoolArray:
    """Which rows renew their part. `alone` says that no failure log adds any renewals."""
    wanted = [Work[name.upper()] for name in options.renews or ()] or _BY_DEFAULT
    renews = np.isin(kinds, wanted)
    if alone and not renews.any():
        found = _counted_kinds(table, kinds, ~renews)
        if options.renews or (kinds == Work.INSPECT).all():
            raise DataError(
                f"No row of {table.name} renews a part: it has {found}. Export the replacements "
                "too, or name the kinds of work that make a part as new in data.renews."
            )
        text = (
            f"No row of {table.name} says that the part was replaced: it has {found}. All but "
            "inspections were taken to renew it. If they do, list their kinds in data.renews; if "
            "repairs leave it as old as it was, analysis=repairable is the right study."
        )
        table.notices.append(Notice("no_replacements", text))
        return np.asarray(kinds != Work.INSPECT)
    if not renews.all():
        found = _counted_kinds(table, kinds, ~renews)
        table.notes.append(f"Not counted as replacements: {found}; see orders.csv.")
    return renews


def _counted_kinds(table: Table, kinds: IntArray, among: BoolArray) -> str:
    """The number of the file's rows of each kind, in words. A row on two parts counts once."""
    rows = {kind: np.flatnonzero(among & (kinds == kind)) for kind in Work}
    counts = {kind: round(shares_of(table, own).sum()) for kind, own in rows.items()}
    parts = [counted(counts[kind], noun) for kind, noun in _NOUNS.items() if counts[kind]]
    if unknown := counts[Work.UNKNOWN]:
        parts.append(f"{counted(unknown, 'row')} without a known kind of work")
    return series(parts)


def _tally(kinds: IntArray, renews: BoolArray, failed: BoolArray) -> WorkTally:
    counts = (
        renews & (kinds != Work.UNKNOWN),
        kinds == Work.UNKNOWN,
        renews & failed,
        ~renews & failed & (kinds == Work.REPAIR),
    )
    return WorkTally(*(int(rows.sum()) for rows in counts))


def work_by_component(
    roles: Roles, groups: list[str], kinds: IntArray, renews: BoolArray, failed: BoolArray
) -> dict[str, WorkTally]:
    """The tally of each component, with a warning of those that no row renews."""
    if "group" not in roles.chosen:
        return {"": _tally(kinds, renews, failed)}
    cells, codes = roles.table.columns[roles.chosen["group"]].coded()
    known = {grouping.name_key(name): name for name in (*cells, *groups) if name}
    names = sorted(set(known.values()))
    places = {name: place for place, name in enumerate(names)}
    group = np.array([places.get(known.get(grouping.name_key(c), ""), -1) for c in cells])[codes]
    found, named = {}, np.flatnonzero(group >= 0)
    for name, rows in grouping.split(names, group[named]).items() if names else ():
        own = named[rows]
        found[name] = _tally(kinds[own], renews[own], failed[own])
    worked_on = {names[place] for place in np.unique(group[named][kinds[named] != Work.UNKNOWN])}
    if absent := sorted(worked_on - set(groups)):
        text = (
            f"No row renews {listed(absent)}, so there are no lifetimes to study; see orders.csv."
        )
        if repaired := [name for name in absent if found[name].repaired]:
            text += f" For {listed(repaired)}, analysis=repairable is the right study."
        roles.table.notices.append(Notice("never_renewed", text))
    return found
