"""The tables of shared visits and of a cap."""

from studyrunner import words
from studyrunner.report.page import Table
from studyrunner.report.plan import phrases
from studyrunner.report.rates import Rates
from studyrunner.study.records import Record


def grouping(result: Record) -> list[Table]:
    if not (shared := result["plan"].get("grouping")):
        return []
    if shared["base"] is None:
        return [Table(["Shared visits"], [["None pays, at this set-up cost."]])]
    rows = [
        [name, f"{k:,}", phrases.time(k * shared["base"], result)]
        if k
        else [name, words.NOTHING, "no visit"]
        for name, k in shared["multiples"].items()
    ]
    saving, rates = 1 - shared["cost"] / shared["cost_alone"], Rates(result)
    caption = (
        f"Visit every {phrases.time(shared['base'], result)}. With its set-ups that costs "
        f"{rates.number(shared['cost'])} {rates.unit}, which is {words.rough_percent(abs(saving))} "
        f"{'less' if saving >= 0 else 'more'} than with each job on its own."
    )
    return [Table(["Component", "At every nth visit", "Interval"], rows, caption)]


def cap(result: Record) -> list[Table]:
    if not (limit := result["plan"].get("cap")):
        return []

    def amount(value: float) -> str:
        return (
            f"{words.number(value)} hours"
            if limit["on"] == "hours"
            else phrases.money(value, result)
        )

    allowed = f"{amount(limit['limit'])} in {phrases.span(limit['period'], result)}"
    if limit["intervals"] is None:
        text = (
            f"No plan fits within {allowed}. The least that any needs is {amount(limit['floor'])}."
        )
        return [Table(["The cap"], [[text]])]
    cost = phrases.money(limit["cost"], result)
    caption = f"Within {allowed}: this uses {amount(limit['used'])}, and costs {cost}."
    if limit["price"]:
        more = "hour" if limit["on"] == "hours" else result.get("currency", "unit of money")
        caption += f" One more {more} would save about {phrases.money(limit['price'], result)}."
    rows = [
        [n, phrases.time(t, result) if t else "run to failure"]
        for n, t in limit["intervals"].items()
    ]
    return [
        Table(
            ["Component", "Interval"],
            rows,
            caption + (" The cap doesn't bind." if limit["status"] == "free" else ""),
        )
    ]
