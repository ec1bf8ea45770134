"""What covariates add to one part's page."""

import math
from functools import partial
from typing import Any

import numpy as np

from studyrunner import words
from studyrunner.report import plotting as plot
from studyrunner.report.page import Block, Figure, Table
from studyrunner.study.part import SMALL_SAVING, PartOutcome, described
from studyrunner.study.part.result import Effect, Level

_MOST_IN_A_HEADLINE, _MOST_FACTS, _MOST_DRAWN = 3, 6, 15


def _own(level: Level, levels: list[Level]) -> dict[str, float | str]:
    """The level's values of the covariates that differ between the levels."""
    pairs = level.conditions.items()
    return {n: v for n, v in pairs if any(other.conditions[n] != v for other in levels)}


def _is_idle(part: PartOutcome, level: Level) -> bool:
    if not math.isfinite(level.interval) or level.saving is None or level.saving >= SMALL_SAVING:
        return False
    advice = part.advice
    return not advice.recompute(
        life_model=advice.life_model.under(level.conditions)
    ).is_worth_planning


def headline(part: PartOutcome, levels: list[Level], digits: int) -> str:
    unit, hidden = part.advice.unit or words.TIME_UNIT, part.advice.study.traits.hidden_failures
    names = {"inspect": "test", "run_to_failure": "don't test"} if hidden else {}
    names["infeasible"] = "no interval meets the constraints"
    ordered = sorted(levels, key=lambda level: np.nan_to_num(level.interval))
    plans = [
        (
            "run to failure (planning saves under 1%)"
            if _is_idle(part, level)
            else names.get(level.action, words.spaced(level.action))
            + (
                f" every {words.age(level.interval, unit, digits)}"
                if math.isfinite(level.interval)
                else ""
            )
        )
        + f" where {described(_own(level, levels))}"
        for level in ordered
    ]
    if len(plans) > _MOST_IN_A_HEADLINE:
        text = f"{plans[0]}, and {plans[-1]}; the other {len(plans) - 2} lie between"
    else:
        text = f"{', '.join(plans[:-1])}, and {plans[-1]}"
    if doubts := part.evidence.doubts:
        return f"Probably {text}, but {doubts[0].clause}."
    if any(level.evidence == "tentative" for level in levels):
        return f"Probably {text}, but the evidence isn't firm for all of them."
    return f"{text[0].upper()}{text[1:]}."


def _change(effect: Effect) -> str:
    if effect.level is None or effect.against is None:
        return f"{effect.covariate} higher by {words.number(effect.step)}"
    return (
        f"{effect.covariate} {words.quoted(effect.level)}, against {words.quoted(effect.against)}"
    )


def _span(effect: Effect) -> str:
    return " to ".join(words.number(end, 3) for end in effect.bounds)


def assumed(part: PartOutcome) -> list[tuple[str, str]]:
    found = part.result.by_conditions
    if not found or not found.levels:
        return []
    return [("These figures hold where", described(found.conditions))]


def facts(part: PartOutcome) -> list[tuple[str, str]]:
    effects = part.result.by_conditions.effects if part.result.by_conditions else []
    level = words.percent(part.advice.study.settings.uncertainty.level, 0)
    texts = [
        f"{_change(effect)}: lifetime × {words.number(effect.factor, 3)} ({level}: {_span(effect)})"
        for effect in effects[:_MOST_FACTS]
    ]
    return [("Effect", text) for text in texts]


def levels_table(part: PartOutcome) -> list[Table]:
    if not (found := part.result.by_conditions) or not found.levels:
        return []
    unit, levels = part.advice.unit, found.levels
    rows = [
        [
            ", ".join(map(str, _own(level, levels).values())),
            words.age(level.interval, unit)
            if math.isfinite(level.interval)
            else words.spaced(level.action),
            words.ages(level.interval_range, unit) if level.interval_range else words.NOTHING,
            words.number(level.cost),
            words.percent(level.saving),
            level.evidence or "",
        ]
        for level in levels
    ]
    names = ", ".join(_own(levels[0], levels))
    headers = [
        names,
        "Interval",
        "Confidence interval",
        f"Cost {words.per(unit)}",
        "Saving",
        "Evidence",
    ]
    return [Table(headers, rows, "Each level, the commonest first.")]


def effect_blocks(part: PartOutcome) -> list[Block]:
    if not (found := part.result.by_conditions) or not found.effects:
        return []
    level = words.percent(part.advice.study.settings.uncertainty.level, 0)
    rows = [[_change(e), words.number(e.factor, 3), _span(e)] for e in found.effects]
    caption = "Each effect, with the other covariates fixed. The best interval moves in proportion."
    return [
        Table(["Change", "Factor on the lifetime", f"{level} bounds (Wald)"], rows, caption),
        Figure(
            "effects",
            "A confidence interval that includes 1 may be no effect at all.",
            partial(_draw, found.effects[:_MOST_DRAWN]),
        ),
        f"All other figures are for where {described(found.conditions)}. In the plots and the "
        "life table, each lifetime is scaled to what it would have been there.",
    ]


def _draw(effects: list[Effect], axes: Any) -> None:
    for place, effect in enumerate(effects):
        axes.plot(effect.bounds, [place, place], color=plot.SKY, lw=5, solid_capstyle="butt")
        axes.plot(effect.factor, place, "o", color=plot.BLUE)
    axes.axvline(1, color="black", lw=1)
    plot.name_rows(axes, [e.level or f"{e.covariate} +{words.number(e.step)}" for e in effects])
    axes.set(xlim=(0, None), xlabel="Factor on the lifetime")
    axes.figure.subplots_adjust(top=0.97)
