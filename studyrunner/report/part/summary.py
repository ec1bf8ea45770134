"""One part's decision in a sentence and a few facts."""

import math

from studyrunner import words
from studyrunner.report.part import conditions
from studyrunner.study.amounts import describe_amounts
from studyrunner.study.part import Advice, PartOutcome, described
from studyrunner.study.part.result import FitAdvice, Range, Recommendation
from studyrunner.words import spaced


def digits(advice: Advice) -> int:
    """The number of significant digits to show in a recommended interval.

    There are more if rounding could miss a given candidate or break a constraint.
    """
    return 5 if advice.search.given or advice.search.limits else 3


def headline(part: PartOutcome) -> str:
    """The decision in one sentence.

    Tentative advice quotes no saving, because the saving is its least certain figure.
    """
    advice, recommended = part.advice, part.result.recommendation
    if (found := part.result.by_conditions) and found.levels:
        return conditions.headline(part, found.levels, digits(advice))
    if recommended.action == "infeasible":
        return "No interval meets the constraints."
    where = f" where {described(found.conditions)}" if found else ""
    if recommended.action == "run_to_failure":
        pays = math.isfinite(advice.optimum("cost"))
        decision, ending = "run to failure", "" if pays else ": prevention doesn't pay"
        if advice.study.traits.hidden_failures:
            decision, ending = "don't test", "" if pays else ": at these costs it doesn't pay"
    else:
        decision, ending = _plan(part)
    if doubts := part.evidence.doubts:
        return f"Probably {decision}{where}, but {doubts[0].clause}."
    return f"{decision[0].upper()}{decision[1:]}{where}{ending}."


def _plan(part: PartOutcome) -> tuple[str, str]:
    advice, recommended = part.advice, part.result.recommendation
    unit, services = advice.unit or words.TIME_UNIT, recommended.services
    every = f"every {words.age(recommended.interval, unit, digits(advice))}"
    if advice.model.traits.is_scheduled_replacement and not advice.model.traits.is_age_replacement:
        every += " by the calendar"
    if services is not None:
        return _service_plan(part, every, services)
    if advice.study.traits.hidden_failures:
        return (
            f"test {every}",
            f": that keeps it working {words.near_one(recommended.availability)} of the time",
        )
    if not advice.is_worth_planning and (advice.optimism or (recommended.saving or 0) >= 0):
        return f"not worth planning, as even the best plan ({every}) saves under 1%", ""
    saving = recommended.saving
    return (
        f"{recommended.action} {every}",
        "" if saving is None else f": that {_against(saving)} running to failure",
    )


def _service_plan(part: PartOutcome, every: str, services: float) -> tuple[str, str]:
    if not services:
        chosen = "services" not in part.advice.study.options["cost"].written
        return f"replace {every}, with no services", ": they don't pay" if chosen else ""
    recommended, alone = part.result.recommendation, part.result.strategies[0]
    ending = ""
    if math.isfinite(alone.interval):  # otherwise there is no replacement-only plan to compare with
        saving = 1 - (recommended.cost or 0) / alone.cost
        if saving >= 0 or not part.advice.search.limits:  # that plan may break the constraints
            ending = f": that {_against(saving)} replacing alone"
    if math.isinf(services):
        return f"service {every}, and never replace", ending
    age = words.age(recommended.interval * (services + 1), part.advice.unit, digits(part.advice))
    after = words.counted(int(services), "service")
    return f"service {every}, and replace at {age}, after {after}", ending


def explanation(part: PartOutcome) -> str:
    recommended = part.result.recommendation
    settles = recommended.action != "infeasible" and recommended.next_step
    return settles or recommended.reason


def _against(saving: float) -> str:
    if saving >= 0:
        return f"saves {words.percent(saving)} against"
    return f"costs {words.percent(-saving)} more than"


def advice_text(row: Recommendation | FitAdvice, unit: str | None, digits: int = 4) -> str:
    """The advice as a table cell: the interval, or the action if there is no interval."""
    return (
        words.age(row.interval, unit, digits) if math.isfinite(row.interval) else spaced(row.action)
    )


def params_text(params: dict[str, float]) -> str:
    return ", ".join(f"{name} {words.number(value)}" for name, value in params.items())


def facts(part: PartOutcome) -> list[tuple[str, str]]:
    result, unit = part.result, part.advice.unit
    recommended, found = result.recommendation, conditions.assumed(part)
    acting, currency = math.isfinite(recommended.interval), part.advice.study.settings.currency
    if explanation(part) != recommended.reason:
        found.append(("Why", recommended.reason))
    if recommended.cost is not None:
        cost = f"{words.money(recommended.cost, currency)} {words.per(unit)}"
        guess = "a guessed " if part.advice.tail_is_unseen else ""
        if acting and recommended.saving is not None:
            failing = words.number(result.run_to_failure["cost"])
            cost += f", against {guess}{failing} when "
            cost += "never tested" if part.advice.study.traits.hidden_failures else "run to failure"
        elif part.advice.tail_is_unseen and not acting:
            cost += " in the long run (a guess)"
        if ignored := part.advice.life_model.context.ignored_modes:
            cost += f", with failures by {words.listed(ignored, most=3)} counted as free"
        found.append(("Cost", cost))
    if result.from_data:
        found.append(("From the data", describe_amounts(result.from_data, unit)))
    if recommended.evidence:
        doubts = ", ".join(map(spaced, recommended.doubts))
        found.append(("Evidence", recommended.evidence + (f" ({doubts})" if doubts else "")))
    saving, current = recommended.saving_vs_current, result.current
    if part.advice.keeps_practice:
        found.append(("Against current practice", "no change"))
    elif current and saving is not None and math.isfinite(saving):
        text = "if the fit holds there, " if part.advice.interval_capped else ""
        text += f"{_against(saving)} the current {words.age(current.interval, unit)}"
        found.append(
            (
                "Against current practice",
                f"{text} ({words.money(current.cost, currency)} {words.per(unit)})",
            )
        )
    elif (
        result.today.source == "log" and result.today.cost and result.today.saving_rate is not None
    ):
        text = f"{_against(result.today.saving_rate / result.today.cost)} replacing as in the log"
        cost = f"{words.money(result.today.cost, currency)} {words.per(unit)}"
        found.append(("Against current practice", f"{text} ({cost})"))
    if (did := result.practice) and (did.failures or did.replacements):
        age = f", typically at {words.age(did.typical_age, unit, 3)}" if did.replacements else ""
        text = f"{words.counted(did.replacements, 'planned replacement')}{age}; "
        text += f"{words.counted(did.failures, 'failure')}; "
        text += f"{words.money(did.cost, currency)} {words.per(unit)}"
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
    if acting:
        found.append(
            ("Chance of no failure in an interval", words.percent(recommended.reliability))
        )
    inspected = (
        part.advice.model.traits.action == "inspect"
        and not part.advice.model.traits.hidden_failures
    )
    found.append(("Delay from defect to failure" if inspected else "Life", _life(part)))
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
        found.append(("Why that life", result.basis.reason))
    return found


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
            words.age(prior.interval_without, part.advice.unit)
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
    return f"{text}; mean {words.age(mean, part.advice.unit)}{guess}"
