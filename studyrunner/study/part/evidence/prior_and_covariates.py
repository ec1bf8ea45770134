"""Doubts about a study's prior, covariates and conditions."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy import special

from studyrunner import words
from studyrunner.errors import FitError, Notice
from studyrunner.life.estimation.covariates import (
    Covariate,
    Covariates,
    chance_of_split,
)
from studyrunner.study.evidence import FEW_FAILURES, Reason
from studyrunner.study.part.model.covariates import described
from studyrunner.study.part.recommend.advice import Advice

_CONFLICT = 2.58  # standard deviations: a correct prior is doubted 1% of the time
_LEAST_LEARNED = 0.05  # lower limit on the share of the prior variance that the data removes
_MISFIT, _CLEAR = 0.01, 0.001  # significance levels, divided by the number of columns (Bonferroni)
_MATTERS = 1.2  # a smaller factor on the lifetime is ignored
_FEWEST_FAILURES = 10
_DERIVED = 0.95  # above this rank correlation with age, a column only restates the age


def prior_conflict(advice: Advice) -> Iterator[Reason]:
    """A doubt if the data contradicts the prior.

    If the prior is correct, the shift from the prior mean to the posterior mean has a variance of
    about the prior variance minus the posterior variance.
    """
    posterior = advice.life_model.posterior
    if posterior is None or not posterior.priors:
        return
    for name, share in posterior.prior_shares.items():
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
    numbers = [covariate for covariate in fit.covariates.each if not covariate.levels]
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
            "Record some lifetimes in those conditions, and run the study again.",
            f"The advice is for where {described(fit.conditions)}. The data has {seen}, so it "
            "rests on the effects going on as they are.",
        )


def covariate_misfit(advice: Advice) -> Iterator[Reason]:
    fit = advice.life_model.fit_at_covariates
    if fit and (name := _misfit(fit.covariates, fit.regression.held_shape)):
        yield Reason(
            f"{words.quoted(name)} does more than speed up or slow down ageing",
            "Study each of its levels or ranges apart, with data.group or data.where.",
            f"With the fitted effects undone, the lifetimes still differ by {words.quoted(name)}. "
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
    """A warning about the unused column most clearly associated with the lifetimes, if any is."""
    if unused.lives.failures < _FEWEST_FAILURES:
        return []
    found = [(*split, column.name) for column in unused.each if (split := _split(unused, column))]
    if not found or min(found)[0] > _CLEAR / len(unused.each):
        return []
    _, factor, name = min(found)
    message = (
        f"The lifetimes differ clearly by the column {words.quoted(name)}, by a factor of "
        f"{words.number(factor, 2)}, and one interval for all will suit none. If it is known while "
        f"a part runs, set data.covariates={words.quoted(name)}."
    )
    return [Notice("unused_covariate", message)]


def _split(unused: Covariates, column: Covariate) -> tuple[float, float] | None:
    """A column's likelihood-ratio p-value and factor on the lifetime; None if small or untestable.

    The factor is between the extreme levels, or between the 10th and 90th percentiles of a number.
    """
    alone = Covariates(unused.lives, (column,))
    if column.levels:
        failing = np.unique(column.values[unused.lives.failed])
        alone = alone.take(np.isin(column.values, failing))
    (column,), lives = alone.each, alone.lives
    if not column.varies or len(column.terms) > lives.failures / 4 or _restates(column, alone):
        return None
    try:
        regression = alone.regression()
        gain = regression.loglik - Covariates(lives, ()).regression().loglik
    except FitError:
        return None
    logs = regression.design @ regression.estimate[2:]
    ends = np.quantile(logs, [0, 1] if column.levels else [0.1, 0.9])
    factor = float(np.exp(np.ptp(ends)))
    return (
        (float(special.chdtrc(len(column.terms), 2 * gain)), factor) if factor > _MATTERS else None
    )


def _restates(column: Covariate, among: Covariates) -> bool:
    """Whether a numeric column only restates the age.

    Examples are the row number in a sorted table, and the age in another unit.
    """
    if column.levels:
        return False
    time = among.lives.time
    for rows in (slice(None), among.lives.failed):
        ranks = [np.searchsorted(np.sort(c[rows]), c[rows]) for c in (column.values, time)]
        if all(map(np.ptp, ranks)) and np.abs(np.corrcoef(ranks)).min() > _DERIVED:
            return True
    return False


def rests_on_prior(advice: Advice) -> Iterator[Reason]:
    """A doubt if the prior decides more than the data does."""
    if (posterior := advice.life_model.posterior) is None:
        return
    few = words.counted(posterior.failures, "failure") if posterior.failures else "no failure"
    if posterior.priors:
        if posterior.failures < FEW_FAILURES:
            yield Reason(
                f"with {few} that rests largely on the prior",
                "Run the study again after each failure.",
                f"With {few}, the advice is only as good as the prior.",
            )
    elif advice.life_model.default_prior_decides:
        share = posterior.prior_shares["shape"]
        yield Reason(
            f"with {few} the prior decides that more than the data",
            "Record more failures, or give a known shape in params.shape or prior.shape.",
            f"With {few}, the prior gives {words.percent(share, 0)} of what is known about the "
            "shape, which decides whether the part wears out. If you know better, hold the shape "
            "with params.shape, or give its range in prior.shape.",
        )
