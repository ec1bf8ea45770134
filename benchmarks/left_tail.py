"""What the default's advice costs when the life isn't a Weibull, and failures are expensive."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial

import numpy as np
from scipy import stats

from benchmarks.timing import Row
from benchmarks.truths import AGES, Truth
from studyrunner.config.building import build_study
from studyrunner.config.catalog import Catalog
from studyrunner.config.files import Files
from studyrunner.config.study import Study
from studyrunner.life.data import LifeData
from studyrunner.study.cache import Cache
from studyrunner.study.part import Advice
from studyrunner.study.part.evidence.checks import assess_evidence

HEADERS = (
    *("Truth", "Lifetimes", "One Weibull's regret", "Regret with `best_fit`"),
    *("Regret", "Firm, and over 10%"),
)
RATIOS, SIZES, TRIALS = (3, 10, 50), (40, 120), 200
MOST_REGRET, HIGH_REGRET, MOST_FIRM_AND_WRONG = 0.07, 0.1, 0.06
THRESHOLDS = {
    "No failure before 400, then Weibull(1.2, 600)": stats.weibull_min(1.2, 400, 600),
    "No failure before 400, then Weibull(2, 600)": stats.weibull_min(2, 400, 600),
}
"""For these, the regret must be below one Weibull's, if that is over MOST_REGRET."""
TRUTHS = {
    "Lognormal, σ 0.5": stats.lognorm(0.5, scale=900),
    "Gamma, shape 4": stats.gamma(4, scale=250),
    "Birnbaum–Saunders, shape 0.5": stats.fatiguelife(0.5, scale=900),
    "Inverse Gaussian, CV 0.5": stats.invgauss(0.25, scale=4000),
    **THRESHOLDS,
}
STUDIES = ({"distribution": {"name": "weibull"}}, {"inference": "best_fit"}, {})


def measure() -> Iterator[Row]:
    """Each cell has a figure for each ratio of Ck to Cp."""
    with ProcessPoolExecutor() as pool:
        for name in TRUTHS:
            for size in SIZES:
                trials = list(pool.map(partial(trial, name, size), range(TRIALS), chunksize=10))
                plain, _, regret, wrong = columns = np.mean(trials, axis=0).T
                most = plain if name in THRESHOLDS else MOST_REGRET
                met = (regret <= np.maximum(most, MOST_REGRET)) & (wrong <= MOST_FIRM_AND_WRONG)
                cells = (", ".join(f"{share:.1%}" for share in column) for column in columns)
                yield name, str(size), *cells, bool(met.all())


@cache
def _study(place: int, ratio: float) -> Study:
    keys = {"Ck": ratio, "Cp": 1, "data": {"path": "simulated"}}
    return build_study(keys | STUDIES[place], Catalog())


@cache
def _truth(name: str) -> Truth:
    return Truth(np.minimum.accumulate(np.nan_to_num(TRUTHS[name].sf(AGES))))


def trial(name: str, size: int, number: int) -> list[list[float]]:
    """Every other sample is censored at random, which takes about a third of its failures."""
    truth, rng = _truth(name), np.random.default_rng([list(TRUTHS).index(name), size, number])
    life = truth.draw(rng, size)
    end = rng.uniform(0, 3000, size) if number % 2 else np.inf
    data, memory = LifeData(np.minimum(life, end), life <= end).canonical(), Cache(Files())
    rows = []
    for ratio in RATIOS:
        advices = [Advice.of(_study(n, ratio), memory, data, None) for n in range(len(STUDIES))]
        costs = truth.costs(ratio)
        regrets = np.interp([a.decision.interval for a in advices], AGES, costs) / costs.min() - 1
        firm = assess_evidence(advices[-1], []).level == "firm"
        rows.append([*regrets, firm and regrets[-1] > HIGH_REGRET])
    return rows
