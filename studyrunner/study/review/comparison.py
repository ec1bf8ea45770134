"""The review of one component."""

from dataclasses import dataclass, replace

from studyrunner.data.lives.grouping import name_key
from studyrunner.data.reading import Reading
from studyrunner.study.records import Record
from studyrunner.study.review import failures
from studyrunner.study.review.changes import change_of
from studyrunner.study.review.components import Component
from studyrunner.study.review.costs import compare_costs
from studyrunner.study.review.result import HIGHER, LOWER, Advised, ComponentReview, Failures
from studyrunner.study.review.service import Period
from studyrunner.study.review.work import planned, work_done

_NO_LIFE = "The study had no life distribution for it, so its failures can't be compared."
_UNSEEN = "Parts ran to ages that the study's life distribution doesn't cover."


@dataclass(frozen=True, eq=False)
class Pair:
    """A component in the study, if it was there, and with the new export added."""

    then: Component | None
    now: Component
    period: Period
    priced: Reading
    """The joined log, with its costs if it has any."""
    on_silent_assets: bool = False


def compare(pair: Pair, archived: Record) -> tuple[ComponentReview, failures.Count | None]:
    """The component's review, and its part of the total. `archived` is the study's result."""
    then, now, period = pair.then, pair.now, pair.period
    service, advice = period.service(now.group), then.advice if then else None
    previous, current = _previous(archived, now.name), _advised(now.result.get("recommendation"))
    everything = int(service.failed.sum() + service.first_failed.sum())
    found, count, work, costs, error = Failures(everything), None, None, {}, None
    if advice is None or advice.life_model.fit_at_covariates:
        error = _NO_LIFE if then else None
    elif failures.is_usable(counted := failures.count_failures(advice, service, period)):
        found, count = failures.compared(counted, advice.study.settings.uncertainty.level), counted
    else:
        error = _UNSEEN
    if then and advice and advice.model.traits.is_scheduled_replacement:
        costs = compare_costs(advice, pair.priced.jobs.get(now.group), period, now.group)
        if asked := planned(then.name, previous, advice, archived.get("plan", {}), period):
            work = work_done(asked, period, now.group)
            if asked.at_shutdowns:  # such jobs have a price of their own
                costs.pop("Cp", None)
    if current and (pair.on_silent_assets or found.verdict in (HIGHER, LOWER)):
        current = replace(current, evidence="tentative")
    change, saving = change_of(previous, now.advice) if now.advice else (None, None)
    review = ComponentReview(
        *(now.name, found, everything - found.observed, work, costs, previous, current, change),
        saving_rate=saving and saving * now.units,
        error=now.result.get("error") or error,
    )
    return review, count


def _previous(archived: Record, name: str) -> Advised | None:
    """The advice that the user was given. An earlier review may have kept the advice before it."""
    for each in archived.get("components", [archived]):
        if name_key(each["name"]) == name_key(name):
            return _advised(each["previous" if each.get("change") == "keep" else "recommendation"])
    return None


def _advised(advice: Record | None) -> Advised | None:
    return Advised(advice["action"], advice["interval"], advice.get("evidence")) if advice else None
