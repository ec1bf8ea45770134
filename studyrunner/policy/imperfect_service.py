"""Services that undo only part of the ageing, with minimal repairs between them (Kijima, 1989)."""

from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, Literal

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.errors import ConfigError
from studyrunner.life.distributions.base import Lifetime
from studyrunner.policy.base import Cycle, PolicyTraits, PolicyUse, at_multiples

_PERIODS = 32  # summed one by one; later ones by quadrature
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


@dataclass(frozen=True)
class ImperfectService:
    """Service every `interval`. After `services` services, replace at the next interval."""

    Cs: float  # named as in the config
    q: float
    kijima: int = 1
    services: float | None = None
    """The number of services between replacements.

    inf: never replace. None: the study finds the best number, and then sets this field.
    """
    sensitivity_settings: ClassVar[tuple[str, ...]] = ("Cs", "q")

    def __post_init__(self) -> None:
        if not 0 < self.Cs <= 1e100:
            raise ConfigError(f"cost.Cs is {self.Cs:g}. Give a number above 0.")
        if not 0 <= self.q <= 1:
            raise ConfigError(
                f"cost.q is {self.q:g}. Give the share of the ageing that a service leaves: from "
                "0, as good as new, to 1, as bad as old."
            )
        if self.kijima not in (1, 2):
            raise ConfigError(
                f"cost.kijima is {self.kijima}. Give 1 if a service undoes only the ageing since "
                "the last one, or 2 if it undoes a share of the whole age."
            )
        count = self.services or 0
        if not count >= 0 or (np.isfinite(count) and count % 1):
            raise ConfigError(f"cost.services is {count:g}. Give a whole number of 0 or more.")
        if np.isinf(count) and not self.may_last:
            raise ConfigError(
                "cost.services is endless, but the age then grows without bound. Give a number."
            )

    @property
    def traits(self) -> PolicyTraits:
        action: Literal["service", "replace"] = "service" if self.services else "replace"
        return PolicyTraits(repair="minimal", action=action, can_run_to_failure=False)

    def validate(self, use: PolicyUse) -> None:
        use.refuse_monitoring()

    @property
    def may_last(self) -> bool:
        """Whether the virtual age stays bounded, so that never replacing is possible."""
        return self.q == 0 or (self.kijima == 2 and self.q < 1)

    @property
    def oldest_age_factor(self) -> float:
        """The greatest virtual age, in intervals."""
        return float(self._begun_at(np.array(self.services or 0.0))) + 1

    def _begun_at(self, period: FloatArray) -> FloatArray:
        """The virtual age, in intervals, after `period` services."""
        if self.q == 0:
            return np.zeros_like(period)
        return self.q * ((1 - self.q**period) / (1 - self.q) if self.may_last else period)

    def cycle(self, life: Lifetime, interval: FloatArray) -> Cycle:
        count = self.services or 0.0
        periods, weight = _periods(count)
        begun = self._begun_at(periods)
        before, after = (
            at_multiples(life, Lifetime.cumulative_hazard, interval, ages)
            for ages in (begun, begun + 1)
        )
        each = np.where(np.isinf(after), np.inf, after - np.where(begun > 0, before, 0.0))
        # Reliability is that of the worst period.
        failures, clean = (each[..., weight > 0] @ weight[weight > 0]), np.exp(-each.max(axis=-1))
        if np.isinf(count):
            return Cycle(interval, 0.0, failures, self.Cs, services=1.0, clean=clean)
        length = (count + 1) * interval
        return Cycle(length, 1.0, failures, count * self.Cs, services=count, clean=clean)


@lru_cache(maxsize=256)
def _periods(services: float) -> tuple[FloatArray, FloatArray]:
    """The nodes and weights for a sum over the periods from 0 to `services`."""
    if np.isinf(services):
        return np.array([np.inf]), np.ones(1)
    if services < 2 * _PERIODS:
        return np.arange(services + 1), np.ones(int(services) + 1)
    low, high = np.log([_PERIODS - 0.5, services + 0.5])
    later = np.exp(low + (high - low) * (_NODES + 1) / 2)
    weight = np.r_[np.ones(_PERIODS), (high - low) / 2 * _WEIGHTS * later, 0.0]
    return np.r_[np.arange(_PERIODS), later, services], weight
