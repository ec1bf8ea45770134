"""The study's fit, beside every other family's and the interval that each would recommend."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from studyrunner import words
from studyrunner.errors import FitError, Notice, StudyError
from studyrunner.life.data import LifeData
from studyrunner.life.families import FAMILIES, Auto
from studyrunner.life.fit import Fitted, fit_life
from studyrunner.life.mle import MaximumLikelihood
from studyrunner.study.answer import Answer
from studyrunner.study.outcome import Record

_POOR_FIT = 0.01  # one false alarm in a hundred studies
_CLEARLY_BETTER = 6.0  # in AICc: an evidence ratio of 20
_FEW_FAILURES = 5
_MUCH_UNSEEN = 0.2
_MOST_EXACT_ROWS = 50_000  # beyond it, the other families are fitted to binned ages


def describe_fit(answer: Answer) -> Record:
    life, fitted = answer.model.life, answer.fitted
    known = {"params": life.params, "mttf": float(life.mean), "b10": float(life.quantile(0.1))}
    if fitted is None:
        return {
            "distribution": answer.study.choices["distribution"].name,
            "method": "given",
        } | known
    level = answer.study.settings.uncertainty.level
    return {
        "distribution": fitted.distribution,
        "method": fitted.method if len(fitted.fixed) < len(life.params) else "given",
        **known,
        "fixed": list(fitted.fixed),
        **_quality(fitted),
        "level": level,
        "bounds": fitted.bounds(level),
    }


def _quality(fitted: Fitted, tested: bool = True) -> Record:
    scores = {"loglik": fitted.loglik, "aicc": fitted.aicc, "bic": fitted.bic}
    return scores | {"p_value": fitted.p_value if tested else None}


def compare_fits(answer: Answer, *, brief: bool = False) -> list[Record]:
    """Best AICc first. `brief` leaves out weibull3 and the other families' tests."""
    own = answer.fitted
    if own is None:
        return []
    rows = [_row(answer, chosen=True, tested=True)]
    binned = own.data.condensed() if own.data.rows > _MOST_EXACT_ROWS else own.data
    repeats = type(own.estimator) is MaximumLikelihood and not own.fixed
    for name in Auto.candidates if brief else FAMILIES:
        if name == own.distribution and repeats:
            continue
        try:
            other = answer.instead(fitted=_fit(name, own.data, binned))
            rows.append(_row(other, chosen=False, tested=not brief))
        except StudyError as error:
            rows.append(
                {"distribution": name, "method": "mle", "chosen": False, "error": str(error)}
            )
    return sorted(rows, key=lambda row: row.get("aicc", np.inf))


def _fit(name: str, data: LifeData, binned: LifeData) -> Fitted:
    fitted = replace(
        fit_life(binned, name, FAMILIES[name], "mle", MaximumLikelihood(), {}), data=data
    )
    if binned is not data and not np.isfinite(fitted.loglik):
        raise FitError(
            f"Its fit to binned ages misses some data. Run distribution={name} to see it."
        )
    return fitted


def _row(answer: Answer, chosen: bool, tested: bool) -> Record:
    fitted = answer.fitted
    assert fitted is not None
    return {
        "distribution": fitted.distribution,
        "method": fitted.method,
        "chosen": chosen,
        "params": fitted.params,
        **_quality(fitted, tested),
        "mttf": fitted.mttf,
        "b10": fitted.b10,
        "action": answer.action,
        "interval": answer.decision.interval,
        "cost": answer.decision.value("cost"),
    }


def flat_fit(row: Record) -> Record:
    """A row of fits.csv."""
    params: Record = row.get("params", {})
    return {key: value for key, value in row.items() if key != "params"} | params


def fit_cautions(answer: Answer, fits: list[Record]) -> Iterator[Notice]:
    own = answer.fitted
    if own is None:
        return
    free = len(own.params) - len(own.fixed)
    if free and own.data.failures < _FEW_FAILURES:
        mend = (
            " Hold a known shape with params.shape." if free > 1 and "shape" in own.params else ""
        )
        few = words.counted(own.data.failures, "failure")
        yield Notice("few_failures", f"The fit rests on {few}, so treat it as a rough guide.{mend}")
    if free and own.params.get("location") == 0 and "location" not in own.fixed:
        yield Notice(
            "no_threshold", "The data shows no failure-free time: the location is held at 0."
        )
    unseen = own.life.failure_probability(own.watched[0])
    if free and unseen > _MUCH_UNSEEN:
        youngest = words.age(own.watched[0], answer.unit)
        yield Notice(
            "unseen_early_life",
            f"No unit was watched before {youngest}, yet the fit has {words.percent(unseen, 0)} "
            "failing by then. The mean life and the costs rest on that guess.",
        )
    if own.p_value is not None and own.p_value < _POOR_FIT:
        yield Notice(
            "poor_fit",
            f"The {own.distribution} distribution fits this data badly (p = {own.p_value:.1g}). "
            "Look at the probability plot: mixed failure modes are a common cause.",
        )
    best = next(row for row in fits if row["chosen"] or row["distribution"] != "weibull3")
    if np.isfinite(own.aicc) and own.aicc - best.get("aicc", np.inf) >= _CLEARLY_BETTER:
        finite = np.isfinite(best["interval"])
        advice = words.age(best["interval"], answer.unit) if finite else best["action"]
        mend = f"distribution={best['distribution']}" + " fit=mle" * (own.method != "mle")
        yield Notice(
            "better_fit",
            f"A {best['distribution']} distribution fits clearly better (AICc lower by "
            f"{own.aicc - best['aicc']:.1f}). It recommends {words.spaced(advice)}. Try {mend}"
            f"{', with no params' * bool(own.fixed)}.",
        )
