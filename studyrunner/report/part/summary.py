"""The facts that follow one part's decision."""

import math
from dataclasses import replace

from studyrunner import words
from studyrunner.report.part import conditions
from studyrunner.report.part.change import Saving, interval_text, round_text
from studyrunner.report.part.decision import explanation, headline_has_saving
from studyrunner.study.amounts import describe_amounts
from studyrunner.study.part import PartOutcome
from studyrunner.study.part.result import FitAdvice, Range
from studyrunner.words import spaced

MINOR = (
    "Within 1% of the least cost",
    "Confidence interval of the optimum",
    "Chance of no failure in an interval",
    "Life distribution",
    "Why that distribution",
)
"""The facts that a planner needs least."""


def advice_text(row: FitAdvice, unit: str | None) -> str:
    """The advice as a table cell: the interval, or the action if there is no interval."""
    return words.age(row.interval, unit) if math.isfinite(row.interval) else spaced(row.action)


def params_text(params: dict[str, float]) -> str:
    return ", ".join(f"{name} {words.number(value)}" for name, value in params.items())


def facts(saving: Saving) -> list[tuple[str, str]]:
    part = saving.part
    result, unit = part.result, part.advice.unit
    recommended, found = result.recommendation, conditions.assumed(part)
    if explanation(part) != recommended.reason:
        found.append(("Why", recommended.reason))
    found += _unsaid_saving(saving)
    if rounded := round_text(part):
        found.append(("Round interval", _rounding(part, *rounded)))
    if recommended.cost is not None:
        found.append(("Long-run cost", _cost(saving, recommended.cost + part.rounding_cost)))
    if result.from_data:
        found.append(("From the data", describe_amounts(result.from_data, unit)))
    if recommended.evidence:
        doubts = ", ".join(map(spaced, recommended.doubts))
        found.append(("Evidence", recommended.evidence + (f" ({doubts})" if doubts else "")))
    if (did := result.practice) and (did.failures or did.replacements):
        age = f", typically at {words.age(did.typical_age, unit, 3)}" if did.replacements else ""
        text = f"{words.counted(did.replacements, 'planned replacement')}{age}; "
        text += f"{words.counted(did.failures, 'failure')}; "
        text += f"{saving.amount(did.cost)} {saving.rates.unit}{saving.scope}"
        first = part.advice.life_model.first_failures
        found.append(("What its lifetimes show" if first else "What the log shows", text))
    found += _first_periods(part)
    if result.near_optimal:
        free = ", if the constraints are ignored" if part.advice.search.limits else ""
        found.append(("Within 1% of the least cost", words.ages(result.near_optimal, unit) + free))
    resampled = result.uncertainty
    if (
        resampled
        and resampled.ranges
        and resampled.ranges.interval
        and not _overstates(part, resampled.ranges.interval)
    ):
        kind = "probability" if result.prior else "confidence"
        level = words.percent(resampled.level, 0)
        text = f"{words.ages(resampled.ranges.interval, unit)} ({level} {kind})"
        if resampled.ranges.beats_run_to_failure is not None and not part.advice.tail_is_unseen:
            share = words.percent(resampled.ranges.beats_run_to_failure)
            text += f"; beats {part.advice.doing_nothing} in {share} of resamples"
        if resampled.no_fit:
            text += f"; {resampled.no_fit:,} of {resampled.samples:,} resamples had no fit"
        found.append(("Confidence interval of the optimum", text))
    found += conditions.facts(part) + _prior(part)
    if recommended.availability is not None:
        found.append(("Availability", words.near_one(recommended.availability)))
    if math.isfinite(recommended.interval):
        found.append(
            ("Chance of no failure in an interval", words.percent(recommended.reliability))
        )
    inspected = (
        part.advice.model.traits.action == "inspect"
        and not part.advice.model.traits.hidden_failures
    )
    found.append(
        ("Delay from defect to failure" if inspected else "Life distribution", _life(part))
    )
    if result.modes:
        modes = (
            f"{mode.name}: {words.counted(mode.failures, 'failure')}"
            + (
                f", {words.percent(mode.cost_share, 0)} of the cost"
                if math.isfinite(mode.cost_share)
                else ""
            )
            for mode in result.modes
        )
        found.append(("Failure modes", "; ".join(modes)))
    elif result.basis.distribution != result.fit.distribution or _is_inferred(part):
        found.append(("Why that distribution", result.basis.reason))
    return found


def _rounding(part: PartOutcome, interval: str, extra: float) -> str:
    size = words.percent(abs(extra)) if abs(extra) >= 0.001 else "under 0.1%"
    text = f"{interval}, which costs {size} {'more' if extra >= 0 else 'less'}"
    return f"{text} than {interval_text(replace(part, rounded=False))}" if part.rounded else text


def _unsaid_saving(saving: Saving) -> list[tuple[str, str]]:
    """The saving, if the headline has no place for it."""
    advice, title = saving.part.advice, f"Against {saving.baseline}"
    if advice.keeps_practice:
        return [("Against today's practice", "no change")]
    if saving.share is None or headline_has_saving(saving):
        return []
    if not (saving.is_against_plan or saving.part.evidence.doubts):
        return []
    text = ("probably " if saving.part.evidence.doubts else "") + saving.phrase()
    if advice.interval_capped:
        return [(title, f"if the fit holds there, {text}")]
    return [(title, text + (" (a guess)" if advice.tail_is_unseen else ""))]


def _cost(saving: Saving, cost: float) -> str:
    advice, result = saving.part.advice, saving.part.result
    text = f"{saving.amount(cost)} {saving.rates.unit}{saving.scope}"
    acting = math.isfinite(result.recommendation.interval)
    if advice.tail_is_unseen and not acting:
        text += " (a guess)"
    if saving.is_against_plan and saving.share is not None and result.today.cost:
        text += f", against {saving.amount(result.today.cost)} today"
    elif acting and result.recommendation.saving is not None:
        guess = "a guessed " if advice.tail_is_unseen else ""
        text += f", against {guess}{saving.amount(result.run_to_failure['cost'])} when "
        text += "never tested" if advice.study.traits.hidden_failures else "run to failure"
    if ignored := advice.life_model.context.ignored_modes:
        text += f", with failures by {words.listed(ignored, most=3)} counted as free"
    return text


def _is_inferred(part: PartOutcome) -> bool:
    """Whether the advice is an average over distributions, without a prior from the study."""
    prior = part.result.prior
    return part.advice.life_model.is_averaged and not (prior and prior.source == "study")


def _first_periods(part: PartOutcome) -> list[tuple[str, str]]:
    positions, failures = part.result.positions, part.advice.life_model.first_failures
    if positions is None:
        return []
    used = []
    if positions.first_periods:
        periods = words.counted(positions.first_periods, "first period")
        used.append(f"{periods}, with {words.counted(failures, 'failure')}")
    if positions.without_event and part.advice.life_model.uses_first_periods:
        about = "an estimated " if positions.source == "estimated" else ""
        used.append(f"{about}{words.counted(positions.without_event, 'position')} without an event")
    return [("Also used", "; ".join(used))] if used else []


def _prior(part: PartOutcome) -> list[tuple[str, str]]:
    if (prior := part.result.prior) is None or not prior.share:
        return []
    shares = [f"{words.percent(share, 0)} on the {name}" for name, share in prior.share.items()]
    alone = "The data alone has no answer"
    if prior.action_without:
        finite = math.isfinite(prior.interval_without)
        alone = "The data alone says " + (
            words.age(prior.interval_without, part.advice.unit, 3)
            if finite
            else spaced(prior.action_without)
        )
    return [("The prior's share", f"{words.series(shares)}. {alone}.")]


def _overstates(part: PartOutcome, span: Range) -> bool:
    """Whether the confidence interval would make the advice look more certain than it is.

    That is so if the interval is capped, or if there are doubts and the model's form has reduced
    the confidence interval to a single point.
    """
    return part.advice.interval_capped or (bool(part.evidence.doubts) and span[0] == span[1])


def _life(part: PartOutcome) -> str:
    fit, basis, mean = part.result.fit, part.result.basis, float(part.advice.model.life.mean)
    text = words.life_name(basis.distribution)
    if basis.params and not part.result.modes:
        method = "posterior medians" if part.result.prior else spaced(fit.method)
        method = "lower bound" if part.advice.life_model.lower_bound else method
        text = f"{words.family(basis.distribution)} ({method}): {params_text(basis.params)}"
    if not math.isfinite(mean):
        return f"{text}; mean infinite"
    guess = " (a guess)" if part.advice.tail_is_unseen else ""
    return f"{text}; mean {words.age(mean, part.advice.unit, 3)}{guess}"
