"""How often the nominal 90% interval of the cost optimum holds the true one."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

import numpy as np

from benchmarks.timing import Row
from studyrunner.config.catalog import Catalog
from studyrunner.config.files import Files
from studyrunner.config.study import build_study
from studyrunner.life.data import LifeData
from studyrunner.study.answer import Answer
from studyrunner.study.stages import Stages
from studyrunner.study.uncertainty import DEFAULT_SAMPLES, assess

HEADERS = ("Failures", "Censoring", "Covered", "Target")
TRIALS = 2000  # a standard error of 0.7 points
SHAPE, SCALE, TRUE_OPTIMUM = 2.5, 1000, 493.0469526  # with Ck 5 and Cp 1
HALF_FAIL = {
    "none": None,
    "random, half suspended": "random",
    "at a fixed age, half suspended": "fixed",
}
STUDY = build_study({"data": {"path": "simulated"}, "Ck": 5, "Cp": 1}, Catalog())


def measure() -> Iterator[Row]:
    with ProcessPoolExecutor() as pool:
        for failures, (name, censoring) in product((20, 50), HALF_FAIL.items()):
            share = np.mean(
                list(pool.map(partial(_covers, failures, censoring), range(TRIALS), chunksize=50))
            )
            yield str(failures), name, f"{share:.1%}", "87% to 93%", bool(0.87 <= share <= 0.93)


def _covers(failures: int, censoring: str | None, trial: int) -> bool:
    """With censoring there are twice as many units, so `failures` is the number to expect."""
    rng, units = np.random.default_rng([failures, trial]), failures * (2 if censoring else 1)
    life, other = SCALE * rng.weibull(SHAPE, (2, units))
    end = {None: np.inf, "random": other, "fixed": SCALE * np.log(2) ** (1 / SHAPE)}[censoring]
    data = LifeData(np.minimum(life, end), life <= end).canonical()
    spread = assess(
        Answer.of(STUDY.setting(seed=trial), Stages(Files()), data, None), DEFAULT_SAMPLES
    )
    assert spread is not None
    low, high = spread.result["cost_optimum"]
    return bool(low <= TRUE_OPTIMUM <= high)
