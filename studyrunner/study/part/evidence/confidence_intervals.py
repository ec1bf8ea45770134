"""Bootstrap confidence intervals: the optima and the ranking, recomputed for each resample."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from studyrunner import words
from studyrunner.arrays import FloatArray, quiet
from studyrunner.errors import Notice
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.distributions.compound import Compound
from studyrunner.life.uncertainty.parameter_draws import is_calibrated
from studyrunner.policy.optimum import can_run_to_failure
from studyrunner.study.cache import Progress, silently
from studyrunner.study.part.recommend.advice import Advice
from studyrunner.study.part.recommend.cost_curves import optimism
from studyrunner.study.part.recommend.decide import decide_batch
from studyrunner.study.part.recommend.search import IntervalSearch
from studyrunner.study.part.result import (
    Range,
    Ranges,
    Uncertainty,
)

DEFAULT_SAMPLES = 1000
_BATCH = 250  # resamples evaluated at once
_MANY_LOST = 0.02  # share of the resamples: enough to move the confidence limits
_LIKELY = 0.9
_ENOUGH = 200  # failures needed for uncalibrated percentile intervals


@dataclass(frozen=True)
class BootstrapResult:
    result: Uncertainty
    lives: list[Lifetime]
    """The resamples of the selected model, and of any other model that the intervals allow for."""


@quiet
def bootstrap(
    advice: Advice, samples: int, progress: Progress = silently
) -> BootstrapResult | None:
    """The bootstrap confidence intervals; None if nothing was estimated or `samples` is 0."""
    basis, settings = advice.life_model.basis, advice.study.settings
    if basis is None or not samples or not basis.is_estimated or advice.life_model.lower_bound:
        return None
    level, draws = settings.uncertainty.level, basis.draws(samples, settings.seed)
    counts = (level, draws[0].method, samples, sum(each.no_fit for each in draws))
    drawn = [each.lives for each in draws if each.lives.count]
    if not drawn:
        return BootstrapResult(Uncertainty(*counts, None), drawn)
    parts, done = [], counts[3]
    for batch in (batch for lives in drawn for batch in _batches(lives)):
        progress(done, samples)
        parts.append(_resampled(advice, batch))
        done += batch.count
    each = {key: np.concatenate([part[key].ravel() for part in parts]) for key in parts[0]}
    acting = np.isfinite(advice.decision.interval) and can_run_to_failure(advice.model)
    unpriced = advice.study.traits.hidden_failures and advice.saving is None
    acting = acting and not advice.interval_capped and not unpriced
    extra = np.maximum(each["cost"] - each["least"], 0.0)
    cost, claimed = advice.cost, each["cost"] * (1 + advice.optimism)
    # With a capped interval, the minimum cost would depend on unobserved ages.
    known = np.isfinite(extra) & (not advice.interval_capped)
    extra_cost = float(extra[known].mean()) if known.any() else None
    params = draws[0].lives.params.items()
    ranges = Ranges(
        no_optimum=int((~np.isfinite(each["cost_optimum"])).sum()),
        no_recommendation=int(np.isnan(each["interval"]).sum()),
        params={name: _between(column.ravel(), level) for name, column in params},
        optima={key: _between(each[key], level) for key in each if key.endswith("optimum")},
        interval=_between(each["interval"], level),
        saving=_saving(advice, each["cost"] / each["baseline"], level) if acting else None,
        beats_run_to_failure=float((claimed < each["baseline"]).mean()) if acting else None,
        extra_cost=extra_cost,
        extra_cost_share=extra_cost / cost if extra_cost is not None and cost else None,
    )
    return BootstrapResult(Uncertainty(*counts, ranges), drawn)


def _saving(advice: Advice, ratios: FloatArray, level: float) -> Range | None:
    """The confidence interval of the saving, corrected for optimism.

    No pivotal quantity removes the bias of a compound distribution, so the lower limit allows for
    that distribution's optimism.
    """
    basis, model = advice.life_model.basis, advice.model
    low = high = advice.optimism
    if basis and isinstance(model.life.distribution, Compound):
        low = optimism(model, basis, advice.study.options["cost"])
    ends = _between(1 - ratios, level)
    return ends and (ends[0] - low * (1 - ends[0]), ends[1] - high * (1 - ends[1]))


def _batches(lives: Lifetime) -> list[Lifetime]:
    rows = np.array_split(np.arange(lives.count), -(-lives.count // _BATCH))
    return [lives.take(slice(batch[0], batch[-1] + 1)) for batch in rows]


def _resampled(advice: Advice, lives: Lifetime) -> dict[str, FloatArray]:
    search = IntervalSearch.of(advice.study, lives, advice.model.costs)
    search, interval = search.within(advice.search.longest or np.inf), advice.decision.interval
    baseline = search.model.run_to_failure["cost"]
    followed = np.full(baseline.shape, interval)
    return {
        **{f"{name}_optimum": optimum.interval for name, optimum in search.optima.items()},
        "interval": decide_batch(search, advice.study.scheme),
        "cost": baseline if np.isinf(interval) else search.model.values(followed)["cost"],
        "least": search.optima["cost"].value,
        "baseline": baseline,
    }


def _between(values: FloatArray, level: float) -> Range | None:
    """The equal-tailed percentile interval of the values, ignoring NaN.

    Resamples that run to failure count as infinitely long maintenance intervals.
    """
    ordered = np.sort(values[~np.isnan(values)])
    if not len(ordered):
        return None
    outside = max(int((1 - level) / 2 * (len(ordered) + 1) + 1e-9) - 1, 0)
    return float(ordered[outside]), float(ordered[-1 - outside])


def uncertainty_warnings(advice: Advice, resampled: BootstrapResult | None) -> Iterator[Notice]:
    if resampled is None:
        return
    no_fit, samples, found = (
        resampled.result.no_fit,
        resampled.result.samples,
        resampled.result.ranges,
    )
    if no_fit > _MANY_LOST * samples:
        yield Notice(
            "resamples_without_fit",
            f"{no_fit:,} of {samples:,} resamples had no fit. The confidence intervals cover "
            "only the others, so the real uncertainty is larger.",
        )
    if found and (lost := found.no_recommendation) > _MANY_LOST * samples:
        yield Notice(
            "resamples_without_answer",
            f"In {lost:,} of {samples:,} resamples no interval could be recommended, as a rule "
            "because none met the constraints. The confidence interval covers only the others.",
        )
    fitted = advice.fitted
    named = fitted is not None and fitted.life is advice.model.life
    rough = (
        fitted is not None and len(fitted.coordinates.free) > 1 and fitted.data.failures < _ENOUGH
    )
    if named and rough and not is_calibrated(advice.model.life.distribution):
        yield Notice(
            "rough_ranges",
            f"With distribution={advice.distribution} and under {_ENOUGH} failures the confidence "
            "intervals are too narrow, and lean to long intervals. Compare those of a "
            "two-parameter family.",
        )
    if found is None:
        return
    beats = found.beats_run_to_failure
    if beats is not None and beats < _LIKELY and (advice.saving or 0) > 0:
        yield Notice(
            "uncertain_saving",
            f"The recommendation beats running to failure in only {words.percent(beats, 0)} of the "
            "resamples. More data would settle whether prevention pays.",
        )
    if advice.action == "run_to_failure" and (found.extra_cost_share or 0) > 0.01:
        pays = 1 - found.no_optimum / (samples - no_fit)
        yield Notice(
            "uncertain_saving",
            f"Prevention pays in {words.percent(pays, 0)} of the resamples. More data "
            "would settle it.",
        )
