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
from benchmarks.timing import CLUTCH, RATIO_HEADERS, Row, duration, fastest, ratio_row
from studyrunner.life.data import LifeData
from studyrunner.life.distribution import Lifetime
from studyrunner.life.draws import draw_parameters
from studyrunner.life.families import FAMILIES
from studyrunner.life.fit import fit_life
from studyrunner.life.mle import MaximumLikelihood
from studyrunner.life.resample import simulate
from studyrunner.policy.model import Costs, Model
from studyrunner.policy.optimum import cost_optimum
from studyrunner.policy.policies import AgeReplacement

HEADERS = RATIO_HEADERS
WEIBULL = FAMILIES["weibull"]
SURPYVAL = ("Weibull", "LogNormal", "Gamma", "LogLogistic", "Exponential", "Gompertz")


def measure() -> Iterator[Row]:
    warnings.simplefilter("ignore")
    clutch = np.loadtxt(CLUTCH, delimiter=",", skiprows=1)[:, 1]
    yield _weibull_fit("Weibull fit with covariance, 49 points", clutch, clutch > 0, 5)
    rng = np.random.default_rng(0)
    life, end = 100 * rng.weibull(2, 1_000_000), rng.uniform(0, 200, 1_000_000)
    yield _weibull_fit(
        "The same, a million censored points", np.minimum(life, end), life <= end, 30
    )
    yield _all_families(clutch)
    yield _optimum()
    yield _resamples(clutch)


def _weibull_fit(work: str, time: Any, failed: Any, target: float) -> Row:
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
    return ratio_row(work, fastest(ours), f"{rival}, the fastest peer", times[rival], target)


def _all_families(time: Any) -> Row:
    def theirs() -> Any:
        return min(
            (getattr(surpyval, name).fit(time) for name in SURPYVAL), key=lambda m: m.aic_c()
        )

    def ours() -> studyrunner.Fit:
        return studyrunner.fit(time, distribution="auto")

    np.testing.assert_allclose(ours().aicc, theirs().aic_c(), rtol=1e-6)
    return ratio_row(
        "Fit six families and choose, 49 points", fastest(ours), "SurPyval", fastest(theirs), 20
    )


def _their_optimum(model: Any) -> float:
    part = NonRepairable(model)
    part.set_costs_planned_and_unplanned(1, 5)
    return float(part.find_optimal_replacement())


def _our_optimum(life: Lifetime) -> Any:
    return cost_optimum(Model(life, AgeReplacement(), Costs(5, 1))).interval


def _optimum() -> Row:
    model = surpyval.Weibull.from_params([1000, 2.5])

    def ours() -> float:
        return float(_our_optimum(Lifetime(WEIBULL, (2.5, 1000.0))).item())

    np.testing.assert_allclose(ours(), _their_optimum(model), rtol=1e-5)
    theirs = fastest(lambda: _their_optimum(model))
    return ratio_row("Age-replacement optimum", fastest(ours), "RePyability", theirs, 20)


def _resamples(time: Any) -> Row:
    data, mle = LifeData(time, time > 0), MaximumLikelihood()
    fitted = fit_life(data, "weibull", WEIBULL, "mle", mle, {})
    drawn = simulate(fitted.life, data, 1000, np.random.default_rng(0))

    def ours() -> Any:
        return _our_optimum(Lifetime.of_rows(WEIBULL, draw_parameters(fitted, 1000, 0).rows))

    def theirs() -> list[float]:
        return [_their_optimum(surpyval.Weibull.fit(sample)) for sample in drawn.time]

    same = _our_optimum(Lifetime.of_rows(WEIBULL, mle.estimate_many(WEIBULL, drawn, {})))
    np.testing.assert_allclose(same[:, 0], theirs(), rtol=1e-3)
    rival = "a loop over SurPyval and RePyability"
    return ratio_row(
        "1,000 resamples of fit and optimum", fastest(ours), rival, fastest(theirs), 100
    )
