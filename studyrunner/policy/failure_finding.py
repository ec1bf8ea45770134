"""Testing a protective device, whose failure stays hidden until the next test."""

from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np

from studyrunner.arrays import FloatArray, Numeric
from studyrunner.errors import ConfigError
from studyrunner.life.distributions.base import Lifetime
from studyrunner.numerics import RunningIntegral
from studyrunner.policy.base import Cycle, PolicyTraits, PolicyUse, at_multiples

_TESTS, _TESTS_FOR_RESAMPLES = 96, 24  # summed exactly; the rest by the Euler-Maclaurin formula
_MOST_DEVICES = 100
_EVER = 1e18


@dataclass(frozen=True)
class FailureFinding:
    """Test every `interval`, and repair any failed device. Costs are named as in the config."""

    Ci: float
    Cd: float | None = None
    renews: bool | None = None
    """Whether each test leaves the device as good as new. None only if the hazard is constant."""
    devices: int = 1
    traits: ClassVar[PolicyTraits] = PolicyTraits(
        action="inspect", hidden_failures=True, cost_keys=("Ck",)
    )

    def __post_init__(self) -> None:
        if not 0 < self.Ci <= 1e100:
            raise ConfigError(f"cost.Ci is {self.Ci:g}. Give a number above 0.")
        if not 0 <= (self.Cd or 0) <= 1e100:
            raise ConfigError(f"cost.Cd is {self.Cd:g}. Give a number of 0 or more.")
        if not 1 <= self.devices <= _MOST_DEVICES:
            raise ConfigError(f"cost.devices is {self.devices}. Give 1 to {_MOST_DEVICES}.")

    @property
    def keeps_age_at_test(self) -> bool:
        """Whether a device keeps its age through a test."""
        return self.renews is False and self.devices == 1

    @property
    def sensitivity_settings(self) -> tuple[str, ...]:
        return ("Ci", "Cd") if self.Cd else ("Ci",)

    def validate(self, use: PolicyUse) -> None:
        use.refuse_monitoring()
        if self.renews is None and not use.constant_failure_rate:
            raise ConfigError(
                "cost.renews is missing, and can move the interval tenfold. Set it to true if each "
                "test leaves the device as good as new, or to false if only a failed one is "
                "renewed. With distribution=exponential it makes no difference."
            )
        if self.renews is False and self.devices > 1 and not use.constant_failure_rate:
            raise ConfigError(
                "cost.devices above 1 needs devices of one age, which cost.renews=false doesn't "
                "give. Set cost.renews=true if tests renew them, or use distribution=exponential."
            )
        if self.Cd is None and not use.has_target:
            raise ConfigError(
                "cost=failure_finding needs a reason to test. Give cost.Cd, the cost of each unit "
                "of time spent failed (demands in that time, times the cost of one that finds it "
                "failed), or a target in constraints.min_availability."
            )

    def cycle(self, life: Lifetime, interval: FloatArray) -> Cycle:
        if self.keeps_age_at_test:
            found, hidden = _left_to_age(life, interval)
        else:
            found = life.failure_probability(interval)
            beyond = np.maximum(interval - life.landmarks[..., -1:], 0.0)
            hidden = _all_failed(life, self.devices)(interval) + beyond
        hidden = np.clip(hidden, 0.0, interval)
        cost = self.Ci + (self.Cd or 0.0) * hidden
        clean = 1 - found**self.devices
        renewals = float(bool(self.renews))
        repairs = self.devices * found
        return Cycle(
            interval, renewals, repairs, cost, services=1 - renewals, hidden=hidden, clean=clean
        )

    def never(self, life: Lifetime) -> Cycle:
        """The cycle without tests: in the long run, an untested device is always failed."""
        return Cycle(_EVER, 0.0, 0.0, (self.Cd or 0.0) * _EVER, hidden=np.array(_EVER))


@lru_cache(maxsize=8)
def _all_failed(life: Lifetime, devices: int) -> RunningIntegral:
    return RunningIntegral(lambda age: life.failure_probability(age) ** devices, life.landmarks)


def _left_to_age(life: Lifetime, interval: FloatArray) -> tuple[Numeric, Numeric]:
    """The probability that a test finds a failure, and the time spent failed per interval.

    This is for a device that keeps its age through a test. Its mean time between renewals is T·Σ
    R(kT): its life plus the wait for the next test.
    """
    tests = _TESTS_FOR_RESAMPLES if life.many else _TESTS
    last = tests * interval
    alive = life.reliability(last)
    density = np.where(alive > 0, alive * life.hazard(last), 0.0)
    passed = 1 + at_multiples(life, Lifetime.reliability, interval, np.arange(1.0, tests)).sum(-1)
    wait = interval * (passed + alive / 2 + interval * density / 12) - life.restricted_mean(last)
    found = interval / (life.mean + wait)
    return found, found * wait
