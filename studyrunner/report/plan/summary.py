"""A plan in a few lines: what to do first, what is due, and what the coming time will cost."""

from collections.abc import Iterator

from studyrunner import words
from studyrunner.report.plan import crews, phrases
from studyrunner.report.plan.forecast import with_interval
from studyrunner.report.rates import Rates
from studyrunner.study.records import Record

_MOST_NAMED, _MOST_ASSETS, _MOST_IN_BRIEF = 3, 10, 4
_FOLLOWED = {
    "recommended": "as advised",
    "current": "as today",
    "grouping": "with visits",
    "cap": "under the cap",
}


def first_steps(result: Record) -> Iterator[str]:
    """The parts to replace now and at the next shutdown, and what catching up costs."""
    plan = result["plan"]
    if plan["follow"] in ("grouping", "cap"):
        which = "the shared visits" if plan["follow"] == "grouping" else "the cap"
        yield f"The due dates and the forecast follow {which}."
    yield from _use_of_shutdowns(result)
    now = [row for row in plan["due"] if _is_urgent(row)]
    if now:
        kind = "overdue part" if all(row["overdue"] for row in now) else "part"
        yield f"First replace {words.counted(phrases.count(now), kind)}: {_named(now, result)}."
        advised, today = plan["total"], plan.get("current_total")
        if today and (more := advised["cost"] - today["cost"]) > 0:
            amount = phrases.money(more, result, error=more)
            coming = _coming(result)
            yield f"With that, {coming} will cost about {amount} more than today's practice."
    if (shutdowns := plan.get("shutdowns")) and plan["follow"] == "recommended" and plan["due"]:
        first = shutdowns["jobs"][0]
        parts = sum(first["parts"].values())
        work = f"replace {words.counted(parts, 'part')}" if parts else "no part needs replacing"
        yield f"At the shutdown {phrases.shutdown(first, result)}, {work}."


def _use_of_shutdowns(result: Record) -> Iterator[str]:
    """How regular shutdowns change the advice, and what that saves."""
    shutdowns = result["plan"].get("shutdowns")
    if not (shutdowns and shutdowns["every"] and shutdowns["cost"] < shutdowns["cost_without"]):
        return
    rates, saved = Rates(result), shutdowns["cost_without"] - shutdowns["cost"]
    amount = f"{rates.number(saved, error=saved)} {rates.unit}"
    ages = {name: age for name, age in shutdowns["replace_from"].items() if age}
    if result["analysis"] != "fleet":
        amount += " for each unit"
    rule = "."
    if 0 < len(ages) <= _MOST_NAMED:
        which = "{} " if result["analysis"] == "fleet" else "the part "
        rules = [f"{which.format(n)}from the age of {phrases.time(ages[n], result)}" for n in ages]
        rule = f": at a shutdown, replace {words.series(rules)}."
    yield f"Using the shutdowns saves a further {amount}{rule}"


def _named(rows: list[Record], result: Record) -> str:
    """The first few parts, with those of one component together if their assets have names."""
    plan, assets = result["plan"], dict[str, list[str]]()
    for shown, row in enumerate(rows):
        is_full = len(assets) == _MOST_NAMED and row["component"] not in assets
        if is_full or shown == _MOST_ASSETS or not phrases.asset(row, plan) or row["count"] > 1:
            break
        assets.setdefault(row["component"], []).append(row["asset"])
    named = sum(map(len, assets.values()))
    if named < min(len(rows), _MOST_NAMED):
        named = _MOST_NAMED
        texts = [phrases.part(row, result) for row in rows[:named]]
    else:
        fleet = result["analysis"] == "fleet"
        texts = [f"{n + ' ' if fleet else ''}on {words.series(a)}" for n, a in assets.items()]
    more = [f"and {phrases.count(rows[named:]):,} more"] if rows[named:] else []
    return "; ".join([*texts, *more])


def _is_urgent(row: Record) -> bool:
    return bool(row["overdue"] or (row["due_in"] == 0 and row.get("when") != "shutdown"))


def _coming(result: Record) -> str:
    return f"the next {phrases.span(result['plan']['horizon'], result).removeprefix('1 ')}"


def facts(result: Record) -> Iterator[tuple[str, str]]:
    plan = result["plan"]
    if due := plan["due"]:
        waits = (row for row in due if row["due_in"] is not None and not row["overdue"])
        soon = phrases.count(row for row in waits if row["due_in"] <= plan["step"])
        text = f"{phrases.count(row for row in due if row['overdue']):,} overdue, and {soon:,} "
        text += f"more within {phrases.span(plan['step'], result)}, "
        text += f"of {words.counted(phrases.count(due), 'part')}"
        yield f"Due on {plan['as_of']}" if plan["as_of"] else "Due", text
    for key, follow in (("total", plan["follow"]), ("current_total", "current")):
        if total := plan.get(key):
            text = f"{with_interval(total, 'cost')} {result.get('currency', 'in costs')}, with "
            text += f"{with_interval(total, 'failures')} failures"
            yield f"T{_coming(result)[1:]}, {_FOLLOWED[follow]}", text


def in_brief(result: Record) -> list[tuple[str, str]]:
    plan, fleet = result["plan"], result["analysis"] == "fleet"
    first = [row for row in plan["due"][:1] if row["due_in"] is not None and not _is_urgent(row)]
    found = [("Due next", f"{phrases.part(r, result)}, {phrases.wait(r, result)}") for r in first]
    stocks = [
        (f"{each['component']}: " if fleet else "") + f"{each['stock']:,}"
        for each in plan["spares"]
    ]
    found.append(("Spares to hold", words.some(stocks, _MOST_IN_BRIEF)))
    if shared := plan.get("grouping"):
        every = shared["base"] and f"every {phrases.time(shared['base'], result)}"
        if every and plan["follow"] != "grouping":
            every += ", as an alternative; plan.follow=grouping plans with them"
        found.append(("Shared visits", every or "none pays"))
    if cap := plan.get("cap"):
        text = crews.cap(result)[0].rows[0][0]
        if cap["intervals"]:
            text = f"costs {phrases.money(cap['cost'], result)}"
            text += f" in {phrases.span(cap['period'], result)}"
        found.append(("Under the cap", text))
    return [(name, text) for name, text in found if text]
