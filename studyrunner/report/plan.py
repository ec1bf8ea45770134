"""The sections and facts that a plan and the yearly costs add to a part's or a fleet's page."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from studyrunner import words
from studyrunner.report import plan_figures
from studyrunner.report.page import Block, Figure, Page, Section, Table
from studyrunner.study.records import Record

_MOST_DUE, _MOST_NAMED, _MOST_IN_BRIEF, _MOST_PERIODS = 40, 3, 4, 60


def with_plan(page: Page) -> Page:
    result, plan = page.result, page.result.get("plan")
    if not plan:
        return page
    sections = [
        Section("What is due", _due(result)),
        Section("What it will cost", _forecast(result)),
        Section("Spares", _spares(result)),
        Section("A schedule that a crew can keep", [*_grouping(result), *_cap(result)]),
    ]
    first = 1 if result["analysis"] == "fleet" and page.sections[0].anchor == "" else 0
    ordered = [*page.sections[:first], *sections, *page.sections[first:]]
    explanation = " ".join(filter(None, [page.explanation, *_first_steps(result)]))
    facts = [*page.facts, *_facts(result)]
    return replace(
        page, explanation=explanation, facts=facts, sections=ordered, in_brief=_in_brief(result)
    )


def _first_steps(result: Record) -> Iterator[str]:
    """The overdue parts, and what catching up on them adds to the forecast."""
    plan = result["plan"]
    if not (overdue := [_part(row, result) for row in plan["due"] if row["overdue"]]):
        return
    count = words.counted(len(overdue), "overdue part")
    yield f"First replace {count}: {words.some(overdue, _MOST_NAMED)}."
    advised, today = plan["total"], plan.get("current_total")
    if today and (more := advised["cost"] - today["cost"]) > 0:
        amount = f"{words.estimate(more, error=more)} {result.get('currency') or ''}".strip()
        span = _span(plan["horizon"], result).removeprefix("1 ")
        yield f"With that, the next {span} will cost about {amount} more than today's practice."


def _part(row: Record, result: Record) -> str:
    asset = _asset(row, result["plan"])
    which = f"on asset {asset}" if asset else f"aged {_time(row['age'], result)}"
    return f"{row['component'] if result['analysis'] == 'fleet' else 'the part'} {which}"


def _money(amount: float | None, result: Record) -> str:
    return words.money(amount, result.get("currency"))


def _time(time: float | None, result: Record) -> str:
    return words.age(time, result["unit"] or words.TIME_UNIT)


def _span(time: float, result: Record) -> str:
    """A duration as text: in years, months or weeks if it is a whole number of them."""
    year = result.get("yearly", {}).get("length")
    for name, size in (
        (("year", year), ("month", year / 12), ("week", year * 7 / 365.25)) if year else ()
    ):
        if abs(time / size - round(time / size)) < 1e-9 and round(time / size):
            return words.counted(round(time / size), name)
    return _time(time, result)


def _ranged(period: Record, key: str, digits: int = 3) -> str:
    ends = period[f"{key}_range"]
    if key == "cost":
        error = (ends[1] - ends[0]) / 2
        value, low, high = (words.estimate(each, error) for each in (period[key], *ends))
    else:
        value, low, high = (words.number(each, digits) for each in (period[key], *ends))
    return f"{value} ({low} to {high})"


def _facts(result: Record) -> list[tuple[str, str]]:
    plan, found = result["plan"], []
    if due := plan["due"]:
        step = plan["forecast"][0]["end"]
        soon = sum(row["due_in"] is not None and 0 <= row["due_in"] <= step for row in due)
        text = f"{sum(row['overdue'] for row in due):,} overdue, and {soon:,} more within "
        text += f"{_span(step, result)}, of {words.counted(len(due), 'part')}"
        found.append((f"Due on {plan['as_of']}" if plan["as_of"] else "Due", text))
    for key, name in (
        ("total", "as advised" if plan["follow"] == "recommended" else "as today"),
        ("current_total", "as today"),
    ):
        if total := plan.get(key):
            text = f"{_ranged(total, 'cost')} {result.get('currency', 'in costs')}, with "
            text += f"{_ranged(total, 'failures')} failures"
            found.append(
                (
                    f"The next {_span(plan['horizon'], result).removeprefix('1 ')}, {name}",
                    text,
                )
            )
    return found


def _in_brief(result: Record) -> list[tuple[str, str]]:
    plan, fleet = result["plan"], result["analysis"] == "fleet"

    urgent = [row for row in plan["due"][:1] if row["due_in"] is not None and not row["overdue"]]
    stocks = [
        (f"{each['component']} " if fleet else "") + f"{each['stock']:,}" for each in plan["spares"]
    ]
    found = [("Due next", f"{_part(row, result)}, {_wait(row, result)}") for row in urgent]
    found.append(("Spares to hold", words.some(stocks, _MOST_IN_BRIEF)))
    if shared := plan.get("grouping"):
        base = shared["base"]
        found.append(("Shared visits", f"every {_time(base, result)}" if base else "none pays"))
    if cap := plan.get("cap"):
        (table,) = _cap(result)
        cost = (
            cap["intervals"] and f"{_money(cap['cost'], result)} in {_span(cap['period'], result)}"
        )
        found.append(("Under the cap", f"costs {cost}" if cost else table.rows[0][0]))
    return [(name, text) for name, text in found if text]


def _asset(row: Record, plan: Record) -> str:
    """The asset's name in the data; empty if the asset has only a generated number.

    A generated number could be mistaken for the name of another asset.
    """
    return "" if row["component"] in plan.get("numbered", ()) else str(row["asset"])


def _due_table(result: Record) -> Table:
    plan, fleet = result["plan"], result["analysis"] == "fleet"
    due, parts = plan["due"][:_MOST_DUE], len(plan["due"])
    named = any(_asset(row, plan) for row in due)
    rows = [
        [
            *([_asset(row, plan) or words.NOTHING] if named else []),
            *([row["component"]] if fleet else []),
            words.age(row["age"], result["unit"]),
            _when(row, result),
            words.percent(row["risk"]),
        ]
        for row in due
    ]
    rest = f"; due.csv has all {parts:,}" if parts > len(due) else ""
    caption = f"The most urgent parts{rest}."
    if "numbered" in plan:
        caption += (
            " Tell those without an asset by their age: due.csv and plan.xlsx just number them."
        )
    headers = [
        *(["Asset"] if named else []),
        *(["Component"] if fleet else []),
        "Age",
        "Due",
        "Chance of failing first",
    ]
    late = [place for place, row in enumerate(due) if row["overdue"]]
    return Table(
        headers,
        rows,
        caption,
        text_columns=(*range(named + fleet), named + fleet + 1),
        marked=late,
        sortable=len(rows) > 2,
    )


def _when(row: Record, result: Record) -> str:
    if row["due_in"] is None:
        return "at failure"
    return ", ".join(filter(None, [row["due_date"], _wait(row, result)]))


def _wait(row: Record, result: Record) -> str:
    time, unit = abs(row["due_in"]), result["unit"]
    if unit in ("day", "days", "d") and (time := round(time)) == 0:
        return "due today"
    wait = words.age(time, unit, 3)
    return f"overdue by {wait}" if row["overdue"] else f"in {wait}"


def _due(result: Record) -> list[Block]:
    plan = result["plan"]
    if not plan["due"]:
        return []
    caption = "When each part is next due. Those overdue stand at the start."
    timeline = Figure("timeline", caption, partial(plan_figures.timeline, result))
    step, horizon = (_span(time, result) for time in (plan["forecast"][0]["end"], plan["horizon"]))
    return [
        *([timeline] if plan["due"][0]["due_in"] is not None else []),
        _due_table(result),
        f"For an overdue part the chance is that of failing within {step}, and for one that is run "
        f"to failure, within {horizon}.",
    ]


def _forecast(result: Record) -> list[Block]:
    plan = result["plan"]
    if not plan["forecast"]:
        return []
    keys = ("failures", "replacements", "cost")
    names = [
        p.get("start_date") or words.ages((p["start"], p["end"]), result["unit"])
        for p in plan["forecast"]
    ]
    named = [
        *list(zip(names, plan["forecast"], strict=True))[:_MOST_PERIODS],
        ("In all", plan["total"]),
    ]
    named += [("Under today's practice", plan["current_total"])] if "current_total" in plan else []
    rows = [[name, *(_ranged(period, key) for key in keys)] for name, period in named]
    money = f"Cost ({result['currency']})" if "currency" in result else "Cost"
    caption = (
        f"Under the {plan['follow']} plan, with overdue parts replaced at once. In brackets are "
        f"{words.percent(plan['level'], 0)} ranges, which don't add up over periods."
    )
    figures = [
        Figure(
            f"forecast_{key}",
            f"{key.capitalize()} in each period.",
            partial(plan_figures.forecast, result, key),
        )
        for key in ("cost", "failures")
    ]
    headers = ["Period from" if plan["as_of"] else "Period", "Failures", "All replacements", money]
    return [*figures, Table(headers, rows, caption, marked=[min(len(names), _MOST_PERIODS)])]


def _spares(result: Record) -> list[Block]:
    plan = result["plan"]
    rows = [
        [s["component"], f"{s['stock']:,}", words.percent(s["fill_rate"])] for s in plan["spares"]
    ]
    if lead_time := plan["lead_time"]:
        caption = (
            f"Spares to hold, if each is reordered when used and takes {_span(lead_time, result)}."
        )
    else:
        caption = f"Spares for {_span(plan['horizon'], result)}, with no resupply."
    last = "Met from the shelf" if lead_time else "Chance that it lasts"
    return [Table(["Component", "Stock", last], rows, caption)] if rows else []


def _grouping(result: Record) -> list[Table]:
    if not (shared := result["plan"].get("grouping")):
        return []
    if shared["base"] is None:
        return [Table(["Shared visits"], [["None pays, at this set-up cost."]])]
    rows = [
        [name, f"{k:,}", _time(k * shared["base"], result)]
        if k
        else [name, words.NOTHING, "no visit"]
        for name, k in shared["multiples"].items()
    ]
    saving, per = 1 - shared["cost"] / shared["cost_alone"], words.per(result["unit"])
    caption = (
        f"Visit every {_time(shared['base'], result)}. With its set-ups that costs "
        f"{_money(shared['cost'], result)} {per}, which is {words.percent(abs(saving))} "
        f"{'less' if saving >= 0 else 'more'} than with each job on its own."
    )
    return [Table(["Component", "At every nth visit", "Interval"], rows, caption)]


def _cap(result: Record) -> list[Table]:
    if not (cap := result["plan"].get("cap")):
        return []

    def amount(value: float) -> str:
        return f"{words.number(value)} hours" if cap["on"] == "hours" else _money(value, result)

    limit = f"{amount(cap['limit'])} in {_span(cap['period'], result)}"
    if cap["intervals"] is None:
        text = f"No plan fits within {limit}. The least that any needs is {amount(cap['floor'])}."
        return [Table(["The cap"], [[text]])]
    caption = (
        f"Within {limit}: this uses {amount(cap['used'])}, and costs {_money(cap['cost'], result)}."
    )
    if cap["price"]:
        more = "hour" if cap["on"] == "hours" else result.get("currency", "unit of money")
        caption += f" One more {more} would save about {_money(cap['price'], result)}."
    rows = [[n, _time(t, result) if t else "run to failure"] for n, t in cap["intervals"].items()]
    return [
        Table(
            ["Component", "Interval"],
            rows,
            caption + (" The cap doesn't bind." if cap["status"] == "free" else ""),
        )
    ]
