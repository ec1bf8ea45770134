"""Doubts about what a study brings beside the lives: its prior, its covariates and conditions."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy import special

from studyrunner import words
from studyrunner.errors import FitError, Notice
from studyrunner.life.estimation.bayesian import Posterior
from studyrunner.life.estimation.covariates import (
    Covariate,
    Covariates,
    chance_of_split,
)
from studyrunner.study.evidence import FEW_FAILURES, Reason
from studyrunner.study.part.model.covariates import described
from studyrunner.study.part.recommend.advice import Advice

_CONFLICT = 2.58  # standard deviations: one sound prior in a hundred is doubted
_LEAST_LEARNED = 0.05  # of the prior's variance
_MISFIT, _CLEAR = 0.01, 0.001  # p-values, shared among the columns
_MATTERS = 1.2  # a factor on the life
_FEWEST_FAILURES = 10
_DERIVED = 0.95  # a rank correlation with the age at which a column only restates it


def prior_shares(posterior: Posterior) -> dict[str, float]:
    """The share of what is known of each parameter that the prior gives."""
    return {
        name: min(variance / posterior.priors[name].spread ** 2, 1.0)
        for name, (_, variance) in posterior.moments.items()
    }


def prior_conflict(advice: Advice) -> Iterator[Reason]:
    """If the prior is sound, the posterior's mean moves by about what its variance loses."""
    if (posterior := advice.life_model.posterior) is None:
        return
    for name, share in prior_shares(posterior).items():
        prior, mean = posterior.priors[name], posterior.moments[name][0]
        moved = (mean - prior.centre) / prior.spread / np.sqrt(max(1 - share, _LEAST_LEARNED))
        if abs(moved) > _CONFLICT:
            yield Reason(
                f"the data contradicts prior.{name}",
                f"Check prior.{name}, and widen it unless you are sure of it.",
                f"The data points to a {name} well {'above' if moved > 0 else 'below'} the range "
                f"in prior.{name}. The advice is a compromise that neither supports.",
            )
            return


def outside_conditions(advice: Advice) -> Iterator[Reason]:
    if (fit := advice.life_model.fit_at_covariates) is None:
        return
    numbers = [own for own in fit.covariates.each if not own.levels]
    beyond = [
        c for c in numbers if not c.values.min() <= float(fit.conditions[c.name]) <= c.values.max()
    ]
    regression = fit.regression
    if beyond or (
        len(fit.row) > 1
        and regression.leverage(fit.row) > regression.leverage(regression.design).max() * 1.001
    ):
        spans = [
            f"{c.name} from {words.number(c.values.min())} to {words.number(c.values.max())}"
            for c in beyond
        ]
        seen = words.series(spans) if beyond else "each of these values, but not together"
        yield Reason(
            "the data has no part in such conditions",
            "Record some lives in those conditions, and run the study again.",
            f"The advice is for where {described(fit.conditions)}. The data has {seen}, so it "
            "rests on the effects going on as they are.",
        )


def covariate_misfit(advice: Advice) -> Iterator[Reason]:
    fit = advice.life_model.fit_at_covariates
    if fit and (name := _misfit(fit.covariates, fit.regression.held_shape)):
        yield Reason(
            f"{words.quoted(name)} does more to the life than stretch it",
            "Study each of its levels or ranges apart, with data.group or data.where.",
            f"With the fitted effects undone, the lives still differ by {words.quoted(name)}. "
            "One shape doesn't suit them all, or the effect isn't a steady factor.",
        )


@lru_cache(maxsize=64)
def _misfit(covariates: Covariates, shape: float | None) -> str | None:
    regression = covariates.regression(shape)
    moved, each = regression.moved_to(regression.design.mean(axis=0)), covariates.each
    chances = {c.name: chance_of_split(moved, c.classes, len(c.terms)) for c in each}
    worst = min(chances, key=chances.__getitem__)
    return worst if chances[worst] < _MISFIT / len(each) else None


@lru_cache(maxsize=64)
def splits(unused: Covariates) -> list[Notice]:
    """The one unused column that most clearly goes with longer or shorter lives, if any does."""
    if unused.lives.failures < _FEWEST_FAILURES:
        return []
    found = [(*split, own.name) for own in unused.each if (split := _split(unused, own))]
    if not found or min(found)[0] > _CLEAR / len(unused.each):
        return []
    _, factor, name = min(found)
    message = (
        f"The lives differ clearly by the column {words.quoted(name)}, by a factor of "
        f"{words.number(factor, 2)}, and one interval for all will suit none. If it is known while "
        f"a part runs, set data.covariates={words.quoted(name)}."
    )
    return [Notice("unused_covariate", message)]


def _split(unused: Covariates, own: Covariate) -> tuple[float, float] | None:
    """The p-value, and the factor between the extreme levels or between the outer tenths."""
    alone = Covariates(unused.lives, (own,))
    if own.levels:
        failing = np.unique(own.values[unused.lives.failed])
        alone = alone.take(np.isin(own.values, failing))
    (own,), lives = alone.each, alone.lives
    if not own.varies or len(own.terms) > lives.failures / 4 or _restates(own, alone):
        return None
    try:
        regression = alone.regression()
        gain = regression.loglik - Covariates(lives, ()).regression().loglik
    except FitError:
        return None
    logs = regression.design @ regression.estimate[2:]
    ends = np.quantile(logs, [0, 1] if own.levels else [0.1, 0.9])
    factor = float(np.exp(np.ptp(ends)))
    return (float(special.chdtrc(len(own.terms), 2 * gain)), factor) if factor > _MATTERS else None


def _restates(own: Covariate, among: Covariates) -> bool:
    """As a row's number in a sorted table does, or the age in another unit."""
    if own.levels:
        return False
    time = among.lives.time
    for rows in (slice(None), among.lives.failed):
        ranks = [np.searchsorted(np.sort(c[rows]), c[rows]) for c in (own.values, time)]
        if all(map(np.ptp, ranks)) and np.abs(np.corrcoef(ranks)).min() > _DERIVED:
            return True
    return False


def rests_on_prior(advice: Advice) -> Iterator[Reason]:
    posterior = advice.life_model.posterior
    if posterior and (failures := posterior.data.failures) < FEW_FAILURES:
        few = words.counted(failures, "failure") if failures else "no failure"
        yield Reason(
            f"with {few} that rests largely on the prior",
            "Run the study again after each failure.",
            f"With {few}, the advice is only as good as the prior.",
        )
