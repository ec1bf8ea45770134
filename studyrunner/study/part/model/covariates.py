"""The covariate values that a study advises for, and the covariates' effects on the lifetime."""

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np
from scipy import special

from studyrunner import words
from studyrunner.data.lives.grouping import name_key
from studyrunner.data.tables import headers
from studyrunner.errors import ConfigError, Notice, suggest
from studyrunner.life.estimation.covariates import (
    Conditions,
    Covariate,
    Covariates,
    FitAtCovariates,
)
from studyrunner.study.part.result import Effect

MOST_LEVELS = 30  # the most combinations of levels that get separate advice


def given_conditions(asked: Conditions, covariates: Covariates) -> dict[str, float | str]:
    """The conditions in `asked`, with the names and the levels spelled as in the data."""
    found = {}
    for key, value in asked.items():
        spellings = (str, headers.key, headers.bare_key)
        alike = (c for spell in spellings for c in covariates.each if spell(c.name) == spell(key))
        if (matched := next(alike, None)) is None:
            names = [covariate.name for covariate in covariates.each]
            raise ConfigError(f"conditions.{key} isn't in data.covariates. {suggest(key, names)}")
        found[matched.name] = _value(matched, key, value)
    return found


def _value(covariate: Covariate, key: str, value: float | str) -> float | str:
    if covariate.levels:
        text = value if isinstance(value, str) else f"{value:.15g}"
        spellings = (name_key, _plain)  # 007 is 7 only if the data has no 007
        alike = (
            each for spell in spellings for each in covariate.levels if spell(each) == spell(text)
        )
        if (level := next(alike, None)) is None:
            raise ConfigError(
                f"conditions.{key} is {words.quoted(text)}, which no lifetime in the data has. "
                f"{suggest(text, covariate.levels)}"
            )
        return level
    try:
        if abs(number := float(value)) < 1e100:
            return number
    except ValueError:
        pass
    raise ConfigError(
        f"conditions.{key} is {words.quoted(str(value))}, but that column holds numbers. Give a "
        "plain number, in the column's unit."
    )


def _plain(level: str) -> str:
    return name_key(level).lstrip("0")


def choices(given: Conditions, covariates: Covariates) -> list[dict[str, float | str]]:
    """The complete sets of conditions to advise for, the most common first.

    A numeric covariate that isn't given takes its mean. Categorical covariates that aren't given
    take each combination of levels in the data, up to MOST_LEVELS combinations.
    """
    weight, each = covariates.lives.weight, covariates.each
    open_ = [c for c in each if c.levels and c.name not in given]
    means = {c.name: float(np.average(c.values, weights=weight)) for c in each if not c.levels}
    means |= {c.name: float(c.values[0]) for c in each if not c.levels and not c.varies}
    rows = np.column_stack([np.zeros(len(weight)), *(c.values for c in open_)])
    seen, place = np.unique(rows, axis=0, return_inverse=True)
    found = []
    for number, _ in Counter(dict(enumerate(np.bincount(place.ravel(), weight)))).most_common(
        MOST_LEVELS
    ):
        levels = {c.name: c.levels[int(p)] for c, p in zip(open_, seen[number, 1:], strict=True)}
        whole = {**means, **levels, **given}
        found.append({c.name: whole[c.name] for c in each})
    return found


def described(conditions: Mapping[str, float | str]) -> str:
    return words.series(
        [
            f"{name} is {words.quoted(value) if isinstance(value, str) else words.number(value)}"
            for name, value in conditions.items()
        ]
    )


def coefficients(fit: FitAtCovariates) -> dict[str, float]:
    terms = [term for covariate in fit.covariates.each for term in covariate.terms]
    return dict(zip(terms, fit.regression.estimate[2:].tolist(), strict=True))


def effects(fit: FitAtCovariates, level: float) -> list[Effect]:
    """Each covariate's factor on the lifetime, with a confidence interval.

    For a numeric covariate, the factor is for a rise by a power of ten that suits its range.
    """
    errors = special.ndtri(0.5 + level / 2) * np.linalg.norm(fit.regression.root[2:], axis=1)
    estimates, found = zip(fit.regression.estimate[2:], errors, strict=True), []
    for covariate in fit.covariates.each:
        for place, (estimate, error) in zip(range(len(covariate.terms)), estimates, strict=False):
            step = (
                1.0
                if covariate.levels
                else float(10 ** np.floor(np.log10(np.ptp(covariate.values))))
            )
            factor, low, high = np.exp(step * (estimate + np.array([0, -error, error]))).tolist()
            if covariate.levels:
                found.append(
                    Effect(
                        covariate.name,
                        factor,
                        (low, high),
                        covariate.levels[place + 1],
                        covariate.levels[0],
                    )
                )
            else:
                found.append(Effect(covariate.name, factor, (low, high), step=step))
    return found


def setting_warnings(asked: Conditions, fit: FitAtCovariates) -> Iterator[Notice]:
    each, given = fit.covariates.each, given_conditions(asked, fit.covariates)
    if flat := [c.name for c in each if not c.varies]:
        text = f"{words.listed(flat)} is the same for every lifetime, so its effect can't be seen."
        yield Notice("unused_setting", text)
    if assumed := {
        c.name: fit.conditions[c.name] for c in each if c.varies and c.name not in given
    }:
        kinds = {"commonest" if isinstance(value, str) else "mean" for value in assumed.values()}
        yield Notice(
            "assumed_conditions",
            f"The recommendation and its figures hold where {described(assumed)}, the data's "
            f"{' and '.join(sorted(kinds))}. For other conditions, set "
            f"{words.quoted(f'conditions.{next(iter(assumed))}')}.",
        )
