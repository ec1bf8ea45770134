"""One part's decision in a sentence and a few facts."""

from studyrunner import words
from studyrunner.study.answer import Answer
from studyrunner.study.outcome import Record
from studyrunner.words import spaced


def digits(answer: Answer) -> int:
    """Of an interval to act on. More where rounding could miss a candidate or cross a limit."""
    return 5 if answer.problem.given or answer.problem.limits else 3


def headline(result: Record, answer: Answer) -> str:
    advice, unit = result["recommendation"], result["unit"]
    if advice["action"] == "infeasible":
        return "No interval meets the constraints."
    if advice["action"] == "run_to_failure":
        pays = result["optima"]["cost"]["interval"] is not None
        return "Run to failure." if pays else "Run to failure: prevention doesn't pay."
    every = words.age(advice["interval"], unit or "time units", digits(answer))
    sentence = f"{advice['action'].capitalize()} every {every}"
    if answer.study.choices["cost"].name in ("block_replacement", "minimal_repair"):
        sentence += " by the calendar"
    if advice["saving"] is None:
        return f"{sentence}."
    return f"{sentence}: that {_against(advice['saving'])} running to failure."


def _against(saving: float) -> str:
    if saving >= 0:
        return f"saves {words.percent(saving)} against"
    return f"costs {words.percent(-saving)} more than"


def advice_text(row: Record, unit: str | None, digits: int = 4) -> str:
    """For a table: the interval, or the action that has none."""
    return words.age(row["interval"], unit, digits) if row["interval"] else spaced(row["action"])


def params_text(params: Record) -> str:
    return ", ".join(f"{name} {words.number(value)}" for name, value in params.items())


def facts(result: Record) -> list[tuple[str, str]]:
    advice, unit, fit = result["recommendation"], result["unit"], result["fit"]
    found = []
    if advice["cost"] is not None:
        cost = f"{words.number(advice['cost'])} {words.per(unit)}"
        if advice["interval"] and advice["saving"] is not None:
            cost += (
                f", against {words.number(result['run_to_failure']['cost'])} when run to failure"
            )
        found.append(("Cost", cost))
    if (saving := advice.get("saving_vs_current")) is not None:
        current = result["current"]
        text = f"{_against(saving)} the current {words.age(current['interval'], unit)}"
        found.append(
            (
                "Against current practice",
                f"{text} ({words.number(current['cost'])} {words.per(unit)})",
            )
        )
    if result["near_optimal"]:
        found.append(("Within 1% of the least cost", words.ages(result["near_optimal"], unit)))
    if (spread := result["uncertainty"]) and spread.get("interval"):
        text = (
            f"{words.ages(spread['interval'], unit)} "
            f"({words.percent(spread['level'], 0)} confidence)"
        )
        if spread["beats_run_to_failure"] is not None:
            share = words.percent(spread["beats_run_to_failure"])
            text += f"; beats running to failure in {share} of resamples"
        if spread["no_fit"]:
            text += f"; {spread['no_fit']:,} of {spread['samples']:,} resamples had no fit"
        found.append(("Range of the best interval", text))
    if advice["availability"] is not None:
        found.append(("Availability", words.near_one(advice["availability"])))
    if advice["interval"]:
        found.append(("Chance of no failure in an interval", words.percent(advice["reliability"])))
    life = f"{fit['distribution']} ({spaced(fit['method'])}): {params_text(fit['params'])}"
    mean = words.age(fit["mttf"], unit) if fit["mttf"] else "infinite"
    inspected = result["strategies"][-1]["strategy"] == "delay_time"
    return [
        *found,
        ("Delay from defect to failure" if inspected else "Life", f"{life}; mean {mean}"),
    ]
