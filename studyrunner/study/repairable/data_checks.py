"""Checks for signs that the repair log was misread, or is incomplete."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from studyrunner import words
from studyrunner.errors import Notice
from studyrunner.study.evidence import COST_FACTOR, REGRET_FACTOR, Doubt, misread
from studyrunner.study.repairable.advice import Advice
from studyrunner.study.repairable.nhpp_fit import Fitted

_MISREAD = {
    "unmatched_failures": "some failures belong to no machine in the log",
    "stray_date": "one stray date lengthens every machine's observation period",
    "pooled_work": "work of several kinds was all counted as failures",
}
_MUCH_LIKELIER = 2.0  # log-likelihood gain between two models with equally many parameters
_STILL_RISING = 1.88  # the standard normal quantile for a one-sided test at 3%
_LONG_SILENCE = 0.4  # of the observed time
_MANY_MISSED = 4.0  # expected failures; the probability of then seeing none is 2%
_MANY_CLOSING, _MANY_MISSING = 0.1, 0.05  # of the failures; of the machines


def log_doubts(advice: Advice, fitted: Fitted, reading: Sequence[Notice]) -> Iterator[Doubt]:
    yield from misread(reading, _MISREAD)
    yield from _ages(advice, fitted)
    yield from _ends(advice, fitted)
    yield from _silent_assets(advice, fitted)
    yield from _renewals(fitted)


def _ages(advice: Advice, fitted: Fitted) -> Iterator[Doubt]:
    log = fitted.log
    if guessed := int(log.spells.guessed.sum()):
        yield Doubt(
            "unknown_age",
            "the log doesn't say when the machines were new",
            "Add an 'install' row for each machine, or set data.start if all were new then.",
            f"For {words.counted(guessed, 'machine')} the age counts from the first record, as no "
            "install or overhaul comes before it. If they were older, the interval is wrong.",
        )
        return
    if log.start_is_known or not advice.overhauls:
        return
    if _may_have_begun_late(fitted):
        yield Doubt(
            "unseen_early_life",
            "failures may not have been recorded while the machines were young",
            "Set data.start to the date or reading at which recording began (0 for a meter that "
            "was observed from new), or give each machine a row of the type 'start'.",
            "The rise in failures rests on the quiet time before the machines' first ones. If the "
            "log began when they were already in service, that silence passes for wear.",
        )


def _may_have_begun_late(fitted: Fitted) -> bool:
    spells, repairs = fitted.log.spells, fitted.repairs
    if spells.assumed.any() and fitted.held is None and fitted.trend.direction == "worsening":
        return not fitted.later_trend.laplace > _STILL_RISING
    quiet = replace(repairs, end=spells.quiet_until)
    share = (quiet.end - quiet.start).sum() / (repairs.end - repairs.start).sum()
    missed = fitted.law.in_spells(quiet).sum()
    return bool(missed > _MANY_MISSED or (share > _LONG_SILENCE and fitted.held is None))


def _ends(advice: Advice, fitted: Fitted) -> Iterator[Doubt]:
    """Doubts that observation ends at a failure, or that machines without failures are missing.

    Both biases make the machines look worse than they are, so neither weakens advice against
    overhauls.
    """
    repairs, spells = fitted.repairs, fitted.log.spells
    if repairs.machines == 1 or not advice.overhauls:
        return
    closing = int((repairs.closing & ~spells.overhauled[repairs.spell]).sum())
    if closing > max(_MANY_CLOSING * repairs.failures, 1):
        yield Doubt(
            "ends_at_failure",
            "the log doesn't say how long the machines have run since they last failed",
            "Add a row of the type 'reading' with each machine's latest reading or date.",
            f"The observation of {words.counted(closing, 'machine')} ends at a failure. If they "
            "ran on after it, the rate of failure rises more slowly than it seems to, or not at "
            "all.",
        )
    spared = np.exp(-repairs.by_machine(fitted.law.in_spells(repairs))).mean()
    if fitted.log.only_failures and spared > _MANY_MISSING:
        yield Doubt(
            "only_failures",
            "machines that never failed are missing from the log",
            "Add a row of the type 'reading' for every machine, also those that never failed.",
            f"The log has only failures, and at this rate {words.percent(spared, 0)} or more of "
            "such machines would have had none. Without them the interval is too short.",
        )


def _silent_assets(advice: Advice, fitted: Fitted) -> Iterator[Doubt]:
    if fitted.if_retired is None:
        return
    gone, oldest = replace(advice.model, law=fitted.if_retired), fitted.repairs.oldest
    if advice.overhauls:
        paid = gone.cost(advice.interval)
        least = gone.cost(min(gone.best_interval, max(oldest, advice.interval)))
        matters = paid > REGRET_FACTOR * least or paid > COST_FACTOR * advice.cost
    else:
        matters = gone.best_interval < oldest
    if matters:
        yield Doubt(
            "silent_assets",
            "machines that have long been silent count as still running",
            "If they were retired, give each a row of the type 'retired'.",
            f"The log has had no record of {words.listed(fitted.log.silent, most=3)} for "
            "implausibly long, and it changes the answer whether they still run. If they are "
            "gone, give each a row of the type 'retired', or set data.end=last_record.",
        )


def _renewals(fitted: Fitted) -> Iterator[Doubt]:
    if len(fitted.log.spells.services[0]) and fitted.gain_if_services_renew > _MUCH_LIKELIER:
        yield Doubt(
            "services_renew",
            "the planned work in the log seems to make the machines as new",
            "If that work is an overhaul, call those rows 'overhaul' and run the study again.",
            "The failures fit much better if age counts from the last planned work, which was "
            "read as leaving the machine as old as it was.",
        )
    if fitted.gain_if_repairs_renew > _MUCH_LIKELIER:
        yield Doubt(
            "repairs_renew",
            "each repair seems to make the machine as new",
            "Study the log with analysis=interval, which finds when to replace such a part.",
            "The failures fit much better as the lifetimes of a part that wears out and is renewed "
            "at each failure, than as those of a machine that is only minimally repaired.",
        )
