"""How often the nominal 90% interval of the cost optimum holds the true one."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache, partial
from itertools import product

import numpy as np

import studyrunner
from benchmarks.timing import Row
from studyrunner.config.building import build_study
from studyrunner.config.catalog import Catalog
from studyrunner.config.files import Files
from studyrunner.config.study import Study
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.distributions.families import FAMILIES
from studyrunner.study.cache import Cache
from studyrunner.study.part import Advice
from studyrunner.study.part.evidence.confidence_intervals import DEFAULT_SAMPLES, bootstrap

HEADERS = ("Life", "Failures", "Censoring", "Studies", "Covered", "Target")
COSTS = {"Ck": 5, "Cp": 1}
TRUTHS: dict[str, dict[str, float]] = {
    "weibull": {"shape": 2.5, "scale": 1000},
    "lognormal": {"mu": 6, "sigma": 0.35},
    "gamma": {"shape": 6, "scale": 100},
    "gompertz": {"shape": 0.01, "rate": 0.01},
}


@dataclass(frozen=True)
class Design:
    family: str
    failures: int
    """The number to expect."""
    units: int
    censoring: str = "none"
    trials: int = 1000
    known: tuple[str, ...] = ()


DESIGNS = [
    *(
        Design("weibull", failures, failures * (1 if censoring == "none" else 2), censoring, 5000)
        for failures, censoring in product((20, 50), ("none", "random", "at a fixed age"))
    ),
    Design("weibull", 4, 20, "at a fixed age", 2000, ("shape",)),
    *(Design(family, 20, 20) for family in ("lognormal", "gamma", "gompertz")),
]


def measure() -> Iterator[Row]:
    with ProcessPoolExecutor() as pool:
        for design in DESIGNS:
            trials = pool.map(partial(_covers, design), range(design.trials), chunksize=50)
            covered = [hit for hit in trials if hit is not None]
            share, life = np.mean(covered), ", known ".join((design.family, *design.known))
            cells = (
                life,
                f"{design.failures} of {design.units}",
                design.censoring,
                f"{len(covered):,}",
            )
            yield *cells, f"{share:.1%}", "87% to 93%", bool(0.87 <= share <= 0.93)


@cache
def _setting(design: Design) -> tuple[Study, float]:
    truth, keys = TRUTHS[design.family], COSTS | {"distribution": {"name": design.family}}
    known = {name: truth[name] for name in design.known}
    study = build_study(keys | {"data": {"path": "simulated"}, "params": known}, Catalog())
    return study, studyrunner.run(keys, params=truth).optima.cost.interval


def _covers(design: Design, trial: int) -> bool | None:
    """None if the simulated data has no fit."""
    study, optimum = _setting(design)
    truth, rng = (
        Lifetime.of(FAMILIES[design.family], TRUTHS[design.family]),
        np.random.default_rng(trial),
    )
    life, end = truth.age_at(rng.exponential(size=(2, design.units)))
    if design.censoring != "random":
        with np.errstate(divide="ignore"):
            end = truth.quantile(design.failures / design.units)
    data = LifeData(np.minimum(life, end), life <= end).canonical()
    try:
        # Another seed than the data's, or the first resample would be the data again.
        advice = Advice.of(study.setting(seed=design.trials + trial), Cache(Files()), data, None)
    except studyrunner.FitError:
        return None
    spread = bootstrap(advice, DEFAULT_SAMPLES)
    assert spread is not None
    assert spread.result.ranges is not None
    low, high = spread.result.ranges.optima["cost_optimum"]
    return bool(low <= optimum <= high)
