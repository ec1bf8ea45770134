"""One part's decision in a sentence and a few facts."""

import math

from studyrunner import words
from studyrunner.study.part import Advice, Part
from studyrunner.study.part.result import FitAdvice, Recommendation
from studyrunner.words import spaced


def digits(advice: Advice) -> int:
    """Of an interval to act on. More where rounding could miss a candidate or cross a limit."""
    return 5 if advice.search.given or advice.search.limits else 3


def headline(part: Part) -> str:
    advice, recommended, unit = part.advice, part.result.recommendation, part.advice.unit
    if recommended.action == "infeasible":
        return "No interval meets the constraints."
    if recommended.action == "run_to_failure":
        pays = math.isfinite(part.result.optima["cost"].interval)
        return "Run to failure." if pays else "Run to failure: prevention doesn't pay."
    every = words.age(recommended.interval, unit or "time units", digits(advice))
    sentence = f"{recommended.action.capitalize()} every {every}"
    if advice.study.options["cost"].name in ("block_replacement", "minimal_repair"):
        sentence += " by the calendar"
    if recommended.saving is None:
        return f"{sentence}."
    return f"{sentence}: that {_against(recommended.saving)} running to failure."


def _against(saving: float) -> str:
    if saving >= 0:
        return f"saves {words.percent(saving)} against"
    return f"costs {words.percent(-saving)} more than"


def advice_text(row: Recommendation | FitAdvice, unit: str | None, digits: int = 4) -> str:
    """For a table: the interval, or the action that has none."""
    return (
        words.age(row.interval, unit, digits) if math.isfinite(row.interval) else spaced(row.action)
    )


def params_text(params: dict[str, float]) -> str:
    return ", ".join(f"{name} {words.number(value)}" for name, value in params.items())


def facts(part: Part) -> list[tuple[str, str]]:
    result, unit = part.result, part.advice.unit
    recommended, fit, found = result.recommendation, result.fit, []
    acting = math.isfinite(recommended.interval)
    if recommended.cost is not None:
        cost = f"{words.number(recommended.cost)} {words.per(unit)}"
        if acting and recommended.saving is not None:
            cost += f", against {words.number(result.run_to_failure['cost'])} when run to failure"
        found.append(("Cost", cost))
    saving, current = recommended.saving_vs_current, result.current
    if current and saving is not None and math.isfinite(saving):
        text = f"{_against(saving)} the current {words.age(current.interval, unit)}"
        found.append(
            (
                "Against current practice",
                f"{text} ({words.number(current.cost)} {words.per(unit)})",
            )
        )
    if result.near_optimal:
        found.append(("Within 1% of the least cost", words.ages(result.near_optimal, unit)))
    if (spread := result.uncertainty) and spread.ranges and spread.ranges.interval:
        text = (
            f"{words.ages(spread.ranges.interval, unit)} "
            f"({words.percent(spread.level, 0)} confidence)"
        )
        if spread.ranges.beats_run_to_failure is not None:
            share = words.percent(spread.ranges.beats_run_to_failure)
            text += f"; beats running to failure in {share} of resamples"
        if spread.no_fit:
            text += f"; {spread.no_fit:,} of {spread.samples:,} resamples had no fit"
        found.append(("Range of the best interval", text))
    if recommended.availability is not None:
        found.append(("Availability", words.near_one(recommended.availability)))
    if acting:
        found.append(
            ("Chance of no failure in an interval", words.percent(recommended.reliability))
        )
    life = f"{fit.distribution} ({spaced(fit.method)}): {params_text(fit.params)}"
    mean = words.age(fit.mttf, unit) if math.isfinite(fit.mttf) else "infinite"
    inspected = result.strategies[-1].strategy == "delay_time"
    return [
        *found,
        ("Delay from defect to failure" if inspected else "Life", f"{life}; mean {mean}"),
    ]
