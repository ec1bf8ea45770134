"""The sections with the forecast and the spares."""

from datetime import date, timedelta
from functools import partial

from studyrunner import words
from studyrunner.report.page import Block, Figure, Table
from studyrunner.report.plan import figures, phrases
from studyrunner.study.records import Record

_MOST_PERIODS, _FEWEST_DRAWN = 60, 3
_FOLLOWED = {
    "recommended": "the recommended plan",
    "current": "today's practice",
    "grouping": "the plan of shared visits, with their set-ups",
    "cap": "the plan within the cap",
}


def with_interval(period: Record, key: str) -> str:
    """An expected value with its prediction interval, and no more digits than that supports."""
    low, high = period[f"{key}_range"]
    value, low, high = (words.estimate(each, (high - low) / 2) for each in (period[key], low, high))
    return f"{value} ({low} to {high})"


def blocks(result: Record) -> list[Block]:
    plan = result["plan"]
    if not (periods := plan["forecast"]):
        return []
    named = [(_name(period, result), period) for period in periods[:_MOST_PERIODS]]
    named.append(("In all", plan["total"]))
    named += [("Under today's practice", plan["current_total"])] if "current_total" in plan else []
    keys = ("failures", "replacements", "cost")
    rows = [[name, *(with_interval(period, key) for key in keys)] for name, period in named]
    money = f"Cost ({result['currency']})" if "currency" in result else "Cost"
    caption = (
        f"Under {_FOLLOWED[plan['follow']]}. Parts that are due now are replaced at once. In "
        f"brackets are {words.percent(plan['level'], 0)} prediction intervals, which don't add up "
        "over periods."
    )
    drawn = [
        Figure(
            f"forecast_{key}",
            f"{key.capitalize()} in each period.",
            partial(figures.forecast, result, key),
        )
        for key in ("cost", "failures")
        if len(periods) >= _FEWEST_DRAWN
    ]
    headers = ["Period", "Failures", "All replacements", money]
    return [*drawn, Table(headers, rows, caption, marked=[min(len(periods), _MOST_PERIODS)])]


def _name(period: Record, result: Record) -> str:
    """A calendar month by its name, and any other period by its first and last day."""
    if not (period.get("start_date") and period.get("end_date")):
        return words.ages((period["start"], period["end"]), result["unit"])
    first, after = (date.fromisoformat(period[key]) for key in ("start_date", "end_date"))
    last = max(after - timedelta(1), first)
    end = f"{phrases.month(last)} {last.year}"
    if first.day == after.day == 1 and first < after:
        start = f"{phrases.month(first)} {first.year}"
        return end if start == end else f"{start} to {end}"
    year = f" {first.year}" * (first.year != last.year)
    start = f"{first.day} {phrases.month(first)}{year} to " * (first < last)
    return f"{start}{last.day} {end}"


def spares(result: Record) -> list[Block]:
    plan = result["plan"]
    rows = [
        [s["component"], f"{s['stock']:,}", words.percent(s["fill_rate"])] for s in plan["spares"]
    ]
    if lead_time := plan["lead_time"]:
        takes = phrases.span(lead_time, result)
        caption = f"Spares to hold, if each is reordered when used and takes {takes}."
    else:
        caption = f"Spares for {phrases.span(plan['horizon'], result)}, with no resupply."
    last = "Met from the shelf" if lead_time else "Chance that it lasts"
    return [Table(["Component", "Stock", last], rows, caption)] if rows else []
