"""The costs booked since the study's end, against those that it assumed."""

from copy import copy
from dataclasses import replace

import numpy as np
from scipy import special

from studyrunner.arrays import FloatArray
from studyrunner.config.study import Study
from studyrunner.data.reading import Jobs, Reading
from studyrunner.errors import DataError
from studyrunner.study.amounts import FEWEST_JOBS
from studyrunner.study.cache import Cache
from studyrunner.study.part import Advice
from studyrunner.study.reading import reading_of
from studyrunner.study.review.result import AS_EXPECTED, HIGHER, LOWER, Cost
from studyrunner.study.review.service import Period

_LEVEL = 0.99  # high, as costs are skewed and each component has two
_MARGIN = 1.1  # a cost that is only this far off would give nearly the same advice


def cost_reader(cache: Cache) -> Cache:
    """A cache in which a log's cost column can be found, though the study didn't use one."""
    files = copy(cache.files)
    files.columns = None
    return Cache(files)


def with_costs(study: Study, reading: Reading, reader: Cache) -> Reading:
    """The reading with each component's jobs, if the log has costs."""
    if any(jobs.cost is not None for jobs in reading.jobs.values()):
        return reading
    try:
        priced = reading_of(replace(study, from_data={"Ck": False}, components={}), reader)
    except DataError:
        return reading
    same = priced and reading.columns.items() <= priced.columns.items()
    return priced if priced and same else reading


def compare_costs(advice: Advice, jobs: Jobs | None, period: Period, group: str) -> dict[str, Cost]:
    """By the keys Ck and Cp. A kind of job without any booked cost since is left out."""
    if jobs is None or jobs.cost is None or jobs.places is None:
        return {}
    asset, when = jobs.places[:, 0].astype(np.intp), jobs.places[:, 1]
    since, costs, found = period.includes(group, asset, when), advice.model.costs, {}
    for key, failed, used in (("Ck", True, costs.corrective), ("Cp", False, costs.preventive)):
        booked = (jobs.failed == failed) & (jobs.cost > 0)
        if not len(values := jobs.cost[booked & since]):
            continue
        amount = advice.study.amounts.get(key)
        assumed = float(np.mean(used)) - ((amount and amount.lost_production) or 0.0)
        estimated = amount and amount.source == "data"
        earlier = jobs.cost[booked & (when <= period.starts[asset]) & ~since]
        verdict = _verdict(values, assumed, earlier if estimated else np.empty(0))
        found[key] = Cost(assumed, float(values.mean()), len(values), verdict)
    return found


def _verdict(values: FloatArray, assumed: float, earlier: FloatArray) -> str | None:
    """A t test on the logarithm of the mean. `earlier` has the costs whose mean was assumed."""
    if len(values) < FEWEST_JOBS or assumed <= 0:
        return None
    samples = [each for each in (values, earlier) if len(each)]
    freedom = sum(len(each) - 1 for each in samples)
    variance = sum(((each / each.mean() - 1) ** 2).sum() for each in samples) / freedom
    error = np.sqrt(variance * sum(1 / len(each) for each in samples))
    limit = max(special.stdtrit(freedom, (1 + _LEVEL) / 2) * error, np.log(_MARGIN))
    change = np.log(values.mean() / assumed)
    return HIGHER if change > limit else LOWER if change < -limit else AS_EXPECTED
