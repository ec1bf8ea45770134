"""Mixtures, competing modes and regression, beside the fastest peer that finds our maximum."""

import sys
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import lifelines
import numpy as np
import pandas as pd
import surpyval
from reliability.Fitters import Fit_Weibull_CR, Fit_Weibull_Mixture
from relife.lifetime_models import ParametricProportionalHazard, Weibull
from scipy import stats

import studyrunner
from benchmarks.timing import RATIO_HEADERS, Row, Trial, duration, fastest, lowest_row
from studyrunner.life.data import LifeData
from studyrunner.life.estimation.weibull_aft import Regression

HEADERS = RATIO_HEADERS
QUIETLY = {"show_probability_plot": False, "print_results": False}


def measure() -> Iterator[Row]:
    warnings.simplefilter("ignore")
    for work, trial, target in (
        ("A mixture of 100 lives", _mixture, 50),
        ("Competing modes of 50 lives", _competing, 50),
        ("Weibull regression, 12,000 rows", _regression, 20),
    ):
        yield lowest_row(work, (trial(np.random.default_rng(seed)) for seed in range(3)), target)


def _race(ours: Callable[[], float], peers: dict[str, Callable[[], Any]], slack: float) -> Trial:
    """Each gives a number that tells its answer: a log-likelihood, or a shape."""
    times = {}
    for name, theirs in peers.items():
        if abs((answer := theirs()) - ours()) <= slack:
            times[name] = fastest(theirs)
        else:
            print(f"({name} finds {answer:.6g}, and we {ours():.6g})", file=sys.stderr)
    print(f"({', '.join(f'{name} {duration(t)}' for name, t in times.items())})", file=sys.stderr)
    rival = min(times, key=times.__getitem__)
    return fastest(ours), rival, times[rival]


def _ours(time: Any, distribution: str) -> float:
    found = studyrunner.fit(time, distribution=distribution)
    assert np.isfinite(found.covariance).all()
    return found.loglik


def _mixture(rng: np.random.Generator) -> Trial:
    time = np.r_[100 * rng.weibull(2, 35), 600 * rng.weibull(5, 65)]

    def by_surpyval() -> float:
        model = surpyval.MixtureModel(dist=surpyval.Weibull, m=2)
        model.fit(time)
        kinds = zip(model.w, model.params, strict=True)
        return np.log(sum(w * stats.weibull_min.pdf(time, k, 0, s) for w, (s, k) in kinds)).sum()

    peers = {
        "reliability": lambda: Fit_Weibull_Mixture(time, **QUIETLY).loglik,
        "SurPyval": by_surpyval,
    }
    return _race(partial(_ours, time, "mixture"), peers, 0.01)


def _competing(rng: np.random.Generator) -> Trial:
    time = np.minimum(900 * rng.weibull(0.9, 50), 500 * rng.weibull(7, 50))
    peers = {"reliability": lambda: Fit_Weibull_CR(time, **QUIETLY).loglik}
    return _race(partial(_ours, time, "competing"), peers, 0.01)


def _regression(rng: np.random.Generator) -> Trial:
    design = np.c_[rng.normal(size=(12_000, 2)), rng.random(12_000) < 0.4]
    life = 100 * np.exp(design @ [0.3, -0.2, 0.5]) * rng.weibull(2.5, 12_000)
    end = rng.uniform(1, 300, 12_000)
    time, failed = np.minimum(life, end), life <= end
    table = pd.DataFrame(design, columns=["a", "b", "c"]).assign(time=time, failed=failed)

    def ours() -> float:
        found = Regression(LifeData(time, failed), design)
        assert np.isfinite(found.root).all()
        return float(np.exp(found.estimate[0]))

    def by_lifelines() -> float:
        found = lifelines.WeibullAFTFitter().fit(table, "time", "failed")
        return float(np.exp(found.params_["rho_"].item()))

    def by_relife() -> float:
        found = ParametricProportionalHazard(Weibull()).fit(time, tuple(design.T), event=failed)
        return float(np.ravel(found.baseline.get_params())[0])

    peers = {
        "lifelines": by_lifelines,
        "SurPyval": lambda: surpyval.WeibullAFT.fit(time, design, c=1 - failed).params[1],
        "ReLife": by_relife,
    }
    return _race(ours, peers, 0.005)
