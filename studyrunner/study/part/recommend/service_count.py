"""The number of imperfect services before a replacement."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np

from studyrunner.config.option import Option
from studyrunner.config.study import Study
from studyrunner.policy.imperfect_service import ImperfectService
from studyrunner.policy.optimum import REAL_GAIN

MOST_SERVICES = 2**16


@lru_cache(maxsize=1024)
def _option(option: Option, services: float) -> Option:
    """The policy option with this number of services.

    The same object is returned each time, so that cached results keyed by the option are found.
    """
    return replace(option, strategy=replace(option.strategy, services=services))


def with_services(study: Study, cost_of: Callable[[Study], float]) -> Study:
    """The study with the number of services that costs least.

    `cost_of` must return inf where no interval is feasible.
    """
    option = study.options["cost"]
    if not isinstance(option.strategy, ImperfectService) or option.strategy.services is not None:
        return study

    @cache
    def cost(services: float) -> float:
        return cost_of(study.with_options(cost=_option(option, services)))

    def gains(services: float, on: float) -> bool:
        return cost(services) < cost(on) * (1 - REAL_GAIN)

    # If a service makes the part as good as new (q = 0), only the cheaper of service and
    # replacement is ever used.
    best: float = _first_local_minimum(gains) if option.strategy.q else 0
    if option.strategy.may_last and gains(np.inf, on=0) and not gains(best, on=np.inf):
        best = np.inf
    return study.with_options(cost=_option(option, best))


def _first_local_minimum(gains: Callable[[float, float], bool]) -> int:
    """The number of services at the first local minimum of the cost.

    If the hazard rate falls at high ages, there is a spurious minimum beyond the first.
    """
    low, high = 0, 1
    while high < MOST_SERVICES and gains(high + 1, high):
        low, high = high, 2 * high
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if gains(middle + 1, middle) else (low, middle)
    return low
