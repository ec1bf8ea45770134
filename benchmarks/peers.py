"""Fits and optima beside the other libraries, in one process, once the answers agree."""

import sys
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import lifelines
import numpy as np
import surpyval
from reliability.Fitters import Fit_Weibull_2P
from relife.lifetime_models import Weibull
from repyability import NonRepairable
from scipy import stats

import studyrunner
from benchmarks.timing import CLUTCH, RATIO_HEADERS, Row, Trial, duration, fastest, lowest_row
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.distributions.families import FAMILIES
from studyrunner.life.estimation.fit import fit_life
from studyrunner.life.estimation.mle import MaximumLikelihood
from studyrunner.life.uncertainty.bootstrap import simulate
from studyrunner.life.uncertainty.parameter_draws import draw_parameters
from studyrunner.policy.model import Costs, Model
from studyrunner.policy.optimum import cost_optimum
from studyrunner.policy.replacement import AgeReplacement

HEADERS = RATIO_HEADERS
WEIBULL = FAMILIES["weibull"]
SURPYVAL = ("Weibull", "LogNormal", "Gamma", "LogLogistic", "Exponential", "Gompertz")


def measure() -> Iterator[Row]:
    warnings.simplefilter("ignore")
    clutch = np.loadtxt(CLUTCH, delimiter=",", skiprows=1)[:, 1]
    rngs = [np.random.default_rng(seed) for seed in range(3)]
    small = [clutch, 1000 * rngs[1].weibull(2.5, 49), 20 * rngs[2].weibull(1.3, 49)]
    trials = (_weibull_fit(time, time > 0) for time in small)
    yield lowest_row("Weibull fit with covariance, 49 points", trials, 5)
    trials = (
        _weibull_fit(*_censored(rng, shape)) for rng, shape in zip(rngs, (2, 1.2, 4), strict=True)
    )
    yield lowest_row("The same, a million censored points", trials, 30)
    yield lowest_row("Fit six families and choose, 49 points", map(_all_families, small), 20)
    yield lowest_row("Age-replacement optimum", map(_optimum, (2.5, 1.6, 6.0)), 20)
    # The last sample wears too little for every resample to have an optimum.
    worn = [*small[:2], 20 * rngs[2].weibull(4, 49)]
    yield lowest_row("1,000 resamples of fit and optimum", map(_resamples, worn), 100)


def _censored(rng: np.random.Generator, shape: float) -> tuple[Any, Any]:
    life, end = 100 * rng.weibull(shape, 1_000_000), rng.uniform(0, 200, 1_000_000)
    return np.minimum(life, end), life <= end


def _weibull_fit(time: Any, failed: Any) -> Trial:
    def ours() -> float:
        found = studyrunner.fit(time, failed)
        assert np.isfinite(found.covariance).all()
        return found.params["shape"]

    censored, quietly = (
        (~failed).astype(int),
        {"show_probability_plot": False, "print_results": False},
    )
    data, running = stats.CensoredData.right_censored(time, ~failed), time[~failed]
    shapes: dict[str, Callable[[], Any]] = {
        "SciPy": lambda: stats.weibull_min.fit(data, floc=0)[0],
        "SurPyval": lambda: surpyval.Weibull.fit(time, c=censored).params[1],
        "ReLife": lambda: np.ravel(Weibull().fit(time, event=failed).get_params())[0],
        "lifelines": lambda: lifelines.WeibullFitter().fit(time, failed).rho_,
        "reliability": lambda: (
            Fit_Weibull_2P(time[failed], running if len(running) else None, **quietly).beta
        ),
    }
    times = {}
    for name, shape in shapes.items():
        try:
            np.testing.assert_allclose(shape(), ours(), rtol=1e-3, err_msg=name)
        except MemoryError:
            print(f"({name} runs out of memory on {len(time):,} points)", file=sys.stderr)
            continue
        times[name] = fastest(shape)
    print(f"({', '.join(f'{name} {duration(t)}' for name, t in times.items())})", file=sys.stderr)
    rival = min(times, key=times.__getitem__)
    return fastest(ours), f"{rival}, the fastest peer", times[rival]


def _all_families(time: Any) -> Trial:
    def theirs() -> Any:
        return min(
            (getattr(surpyval, name).fit(time) for name in SURPYVAL), key=lambda m: m.aic_c()
        )

    def ours() -> studyrunner.Fit:
        return studyrunner.fit(time, distribution="auto")

    np.testing.assert_allclose(ours().aicc, theirs().aic_c(), rtol=1e-6)
    return fastest(ours), "SurPyval", fastest(theirs)


def _their_optimum(model: Any) -> float:
    part = NonRepairable(model)
    part.set_costs_planned_and_unplanned(1, 5)
    return float(part.find_optimal_replacement())


def _our_optimum(life: Lifetime) -> Any:
    return cost_optimum(Model(life, AgeReplacement(), Costs(5, 1))).interval


def _optimum(shape: float) -> Trial:
    model = surpyval.Weibull.from_params([1000, shape])

    def ours() -> float:
        return float(_our_optimum(Lifetime(WEIBULL, (shape, 1000.0))).item())

    np.testing.assert_allclose(ours(), _their_optimum(model), rtol=1e-5)
    theirs = fastest(lambda: _their_optimum(model))
    return fastest(ours), "RePyability", theirs


def _resamples(time: Any) -> Trial:
    data, mle = LifeData(time, time > 0), MaximumLikelihood()
    fitted = fit_life(data, "weibull", WEIBULL, "mle", mle, {})
    drawn = simulate(fitted.life, data, 1000, np.random.default_rng(0))

    def ours() -> Any:
        return _our_optimum(draw_parameters(fitted, 1000, 0).lives)

    def theirs() -> list[float]:
        return [_their_optimum(surpyval.Weibull.fit(sample)) for sample in drawn.time]

    same = _our_optimum(Lifetime.of_rows(WEIBULL, mle.estimate_many(WEIBULL, drawn, {})))
    np.testing.assert_allclose(same[:, 0], theirs(), rtol=1e-3)
    rival = "a loop over SurPyval and RePyability"
    return fastest(ours), rival, fastest(theirs)
