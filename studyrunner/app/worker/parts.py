"""The parts that a study could cover, the orders that match them, and the costs that apply."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from studyrunner import words
from studyrunner.app.worker.opening import Opened
from studyrunner.app.worker.table import table_of
from studyrunner.config.building import build_study
from studyrunner.config.compose.tree import Tree, apply, option, pruned
from studyrunner.config.schema.from_data import LOG
from studyrunner.config.study import Study
from studyrunner.data.logs import OrderReading
from studyrunner.data.options import BETWEEN_PARTS
from studyrunner.errors import StudyError
from studyrunner.study.amounts import with_amounts
from studyrunner.study.defaults import as_overview, is_overview
from studyrunner.study.fleet import common_unit, members_of, with_costs
from studyrunner.study.overview import next_study_of
from studyrunner.study.part import COSTS, check_part
from studyrunner.study.pipeline import settled
from studyrunner.study.questions import booked_costs
from studyrunner.study.reading import reading_of, unit_of
from studyrunner.study.records import Record

_MOST_PROPOSED, _MOST_ORDERS, _MOST_PARTS = 12, 10, 500
_OWN = (*COSTS, "current_interval", "tk", "tp")


def suggested(opened: Opened) -> Tree:
    """The keys, apart from costs, of the study that the overview proposes; none if it has none."""
    if not is_overview(opened.tree) or not opened.orders():
        return {}
    study = opened.with_tree(as_overview(opened.tree)).study()
    if (following := next_study_of(study, opened.cache)) is None:
        return {}
    keys = {key: value for key, value in following.settings.items() if key not in COSTS}
    return keys | {"analysis": following.analysis}


def view(opened: Opened) -> Record | None:
    """The rows of the grid, and the keys that the study needs besides those in the grid."""
    analysis = opened.request.catalog.choose("analysis", opened.tree.get("analysis"))
    has_grid = "Ck" in analysis.strategy.keys and not analysis.strategy.form
    if not has_grid and analysis.name != "overview":
        return None
    keys = suggested(opened)
    proposed = opened.with_tree(apply(opened.tree, keys))
    if is_overview(proposed.tree):
        proposed = proposed.with_tree(apply(proposed.tree, keys := {"analysis": "interval"}))
    study, rows = proposed.study(), list[Record]()
    data = study.settings.data
    everything = apply(proposed.tree, {"data.parts": None}) if data else proposed.tree
    orders = opened.with_tree(everything).orders() if data else None
    by_words = (
        bool(
            orders
            and "text" in orders.columns
            and ((data and data.parts) or "group" not in orders.columns)
        )
        and option(proposed.tree.get("analysis")) != "repairable"
    )
    header = None
    if by_words and orders and data:
        chosen = {name: list(each) for name, each in (data.parts or {}).items()}
        taken = {word for each in chosen.values() for word in each}
        others = [p for p in orders.proposed if p.name not in chosen and not taken & set(p.words)]
        parts = chosen | {part.name: list(part.words) for part in others[:_MOST_PROPOSED]}
        found = matches(opened.with_tree(everything), parts)
        rows = [{"name": n, "words": parts[n], "ticked": n in chosen} | found[n] for n in parts]
        priced = apply(everything, {"data.parts": parts}) if parts else everything
    else:
        priced = proposed.tree
        if study.is_fleet:
            header, priced, rows = _groups(proposed, study)
    offers = booked_costs(opened.with_tree(_without_own(priced)).request, opened.cache)
    fallback = _fallback(opened.with_tree(priced), offers)
    return {
        "by_words": by_words,
        "header": header,
        "rows": [row | {"fallback": fallback.get(row["name"], {})} for row in rows],
        "fallback": fallback.get("", {}),
        "offers": offers,
        "keys": {key: value for key, value in keys.items() if key != "data.parts"},
        "unit": unit_of(study, reading_of(study, opened.cache)),
    }


def _groups(opened: Opened, study: Study) -> tuple[str | None, Tree, list[Record]]:
    """The column of components, the study with every component in it, and their rows."""
    reading = reading_of(study, opened.cache) if study.is_grouped else None
    header, tree = reading.columns.get("group") if reading else None, opened.tree
    chosen = set(reading.groups if reading else ()) | set(study.components)
    names = [*(reading.groups if reading else ()), *study.components]
    if header and header in (where := tree["data"].get("where") or {}):
        rest = {key: test for key, test in where.items() if key != header}
        tree = tree | {"data": pruned(tree["data"] | {"where": rest or None})}
        reading = reading_of(opened.with_tree(tree).study(), opened.cache)
        names += reading.groups if reading else ()
    failures = {n: data.failures for n, data in (reading.groups if reading else {}).items()}
    names = sorted(set(names), key=lambda name: (-failures.get(name, 0), name))[:_MOST_PARTS]
    rows = [{"name": n, "ticked": n in chosen, "failures": failures.get(n)} for n in names]
    return header, tree, rows


def matches(opened: Opened, parts: dict[str, list[str]]) -> dict[str, Record]:
    """For each part: how its orders were read, with the newest few."""
    if not parts:
        return {}
    tree = as_overview(opened.tree)
    tree["data"] = tree["data"] | {"parts": parts}
    reading, table = reading_of(opened.with_tree(tree).study(), opened.cache), table_of(opened)
    assert isinstance(reading, OrderReading)
    assert table is not None
    orders = reading.orders or {}
    sheets = orders.get("sheet") or [""] * len(orders["row"])
    own = table.sheets() if "sheet" in orders else [""] * table.rows
    places = {
        place: row for row, place in enumerate(zip(own, table.row_numbers.tolist(), strict=True))
    }
    texts = table.texts(table.headers.index(reading.columns["text"]))
    lines: dict[str, list[int]] = {name: [] for name in parts}
    for line, names in enumerate(orders["component"]):
        for name in (names,) if names in lines else names.split(BETWEEN_PARTS):
            if name in lines and (sheets[line], orders["row"][line]) in places:
                lines[name].append(line)

    def order(line: int) -> list[str]:
        text = texts[places[sheets[line], orders["row"][line]]]
        kind = _work(orders["work"][line]) + (", failure" if orders["failed"][line] else "")
        return [orders["date"][line][:10], orders["asset"][line], text, kind]

    return {
        name: {
            "tally": _tally([_work(orders["work"][line]) for line in found]),
            "orders": [order(line) for line in _varied(found, orders["work"])],
        }
        for name, found in lines.items()
    }


def _varied(lines: list[int], kinds: Sequence[Any]) -> list[int]:
    """The last few lines, with every kind of work among them."""
    seen = Counter[str]()
    turns = {line: (seen.update([kinds[line]]), seen[kinds[line]])[1] for line in reversed(lines)}
    return sorted(sorted(turns, key=turns.__getitem__)[:_MOST_ORDERS], reverse=True)


def _work(kind: str) -> str:
    return "not stated" if kind == "unknown" else kind


def _tally(kinds: list[str]) -> str:
    counts = ", ".join(f"{count:,} {kind}" for kind, count in Counter(kinds).most_common())
    return f"{words.counted(len(kinds), 'order')}: {counts}" if kinds else "No order matches"


def _without_own(tree: Tree) -> Tree:
    """The tree without the values that the grid shows for single components."""
    entries = {
        name: {key: value for key, value in entry.items() if key not in _OWN}
        for name, entry in (tree.get("components") or {}).items()
    }
    return pruned(tree | {"components": {n: e for n, e in entries.items() if e} or None})


def _fallback(opened: Opened, offers: dict[str, str]) -> dict[str, dict[str, str]]:
    """The values that apply to each component if its cells stay empty."""
    tree = _without_own(opened.tree)
    found: dict[str, dict[str, str]] = {}
    for key in _OWN:
        given = tree.get(key, LOG if key in offers else None)
        if given is None and not tree.get("fleet"):
            continue
        # Placeholders stand in for the other costs, so that one missing value hides no other.
        trial = tree | {"Ck": 2, "Cp": 1, "downtime_cost": None} | {key: given}
        with suppress(StudyError):
            for name, member in members(opened.with_tree(pruned(trial) | {key: given})):
                value = isinstance(member, Study) and getattr(member.settings, key)
                if value and not isinstance(value, tuple):
                    found.setdefault(name, {})[key] = words.number(float(value)).replace(",", "")
    return found


def members(opened: Opened) -> Iterator[tuple[str, Study | StudyError]]:
    """Each component's study with numbers for its costs, or the reason why it has none."""
    cache = opened.cache
    study = settled(build_study(opened.tree, opened.request.catalog), cache)
    if study.is_fleet:
        found = members_of(study, cache)
        unit = common_unit(study, found)
        each = [
            (n, m.study, m.reading, m.group)
            for n, m in with_costs(study, cache, found, unit)[0].items()
        ]
    else:
        unit = unit_of(study, reading := reading_of(study, cache))
        each = [("", study, reading, "")]
    for name, own, reading, group in each:
        try:
            if study.options["analysis"].name == "interval":
                check_part(own)
            yield name, with_amounts(own, reading, group, unit)
        except StudyError as error:
            yield name, error
