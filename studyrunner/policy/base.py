"""What a maintenance policy is: the expected events of one cycle, given the interval."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol, runtime_checkable

import numpy as np

from studyrunner.arrays import FloatArray, Numeric
from studyrunner.errors import ConfigError
from studyrunner.life.distributions.base import Lifetime


@dataclass(frozen=True)
class Cycle:
    """The expected operating time, numbers of actions and other costs of one renewal cycle.

    Each value is a number, or an array with a value for each interval.

    Args:
        length: The expected length of the cycle.
        preventive: The expected number of preventive actions, each of which costs ``Cp``.
        corrective: The expected number of failures, each of which costs ``Ck``.
        other_cost: The expected cost of anything else, such as inspections.
        mode_shares: Each failure mode's share of the corrective actions, if the modes differ in
            cost. The study fills this in, so a policy leaves it out.
        services: The number of planned stops other than preventive actions. Their cost is in
            ``other_cost``.
        hidden: The part of ``length`` that is spent in an undetected failed state.
        clean: The probability of no failure in an interval. None means the reliability at the
            interval.

    Example:
        The cost per hour of a replacement every 500 hours, with 0.2 failures in between:

        >>> import studyrunner
        >>> cycle = studyrunner.Cycle(length=500, preventive=1, corrective=0.2)
        >>> (600 * cycle.preventive + 3000 * cycle.corrective) / cycle.length
        2.4
    """

    length: Numeric
    preventive: Numeric
    corrective: Numeric
    other_cost: Numeric = 0.0
    mode_shares: tuple[Numeric, ...] = ()
    services: Numeric = 0.0
    hidden: Numeric = 0.0
    clean: Numeric | None = None


@dataclass(frozen=True)
class PolicyTraits:
    """What kind of maintenance a policy is. A policy may have one as its attribute ``traits``.

    Recommendations, plans and reports read the traits instead of the policy's class.

    Args:
        repair: ``"renewal"`` if a failed part becomes as good as new, or ``"minimal"`` if it is
            repaired and keeps its age.
        clock: Whether the interval counts the part's ``"age"`` or ``"calendar"`` time. With None,
            the policy is left out of plans.
        action: What is done at each interval: ``"replace"``, ``"inspect"`` or ``"service"``.
        hidden_failures: Whether a failure stays unnoticed until the next test.
        can_run_to_failure: Whether replacing only at failure, at the cost Ck, is an alternative.
        cost_keys: The costs that a study must give: ``("Ck", "Cp")`` or ``("Ck",)``.

    Raises:
        ConfigError: A value isn't one of those listed.

    Example:
        >>> import studyrunner
        >>> traits = studyrunner.PolicyTraits(repair="minimal", clock="calendar")
        >>> traits.is_scheduled_replacement, traits.is_age_replacement
        (True, False)
    """

    repair: Literal["renewal", "minimal"] = "renewal"
    clock: Literal["age", "calendar"] | None = None
    action: Literal["replace", "inspect", "service"] = "replace"
    hidden_failures: bool = False
    can_run_to_failure: bool = True
    cost_keys: tuple[str, ...] = ("Ck", "Cp")

    def __post_init__(self) -> None:
        choices: dict[str, tuple[object, ...]] = {
            "repair": ("renewal", "minimal"),
            "clock": ("age", "calendar", None),
            "action": ("replace", "inspect", "service"),
        }
        for name, known in choices.items():
            if (value := getattr(self, name)) not in known:
                listed = ", ".join(map(repr, known))
                raise ConfigError(f"PolicyTraits.{name} is {value!r}. Choose from: {listed}.")
        if set(self.cost_keys) not in ({"Ck"}, {"Ck", "Cp"}):
            raise ConfigError(
                f"PolicyTraits.cost_keys is {self.cost_keys!r}. Give ('Ck', 'Cp') or ('Ck',)."
            )

    @property
    def is_scheduled_replacement(self) -> bool:
        """Whether the traits tell when each part is replaced, so that it can be planned."""
        return self.clock is not None and self.action == "replace" and not self.hidden_failures

    @property
    def is_age_replacement(self) -> bool:
        """Whether a part is renewed at a fixed age, or at failure if that comes first."""
        return self.is_scheduled_replacement and (self.repair, self.clock) == ("renewal", "age")


_DEFAULT_TRAITS = PolicyTraits()


@dataclass(frozen=True)
class PolicyUse:
    """What a policy's `validate` is told about the study."""

    name: str
    """The policy's name in the study."""
    constant_failure_rate: bool
    has_target: bool
    """Whether a minimum availability or reliability is required."""
    has_monitoring: bool

    def refuse_monitoring(self) -> None:
        """Raise ConfigError if the study has `monitoring`.

        A policy that never replaces at failure calls this from `validate`.
        """
        if self.has_monitoring:
            raise ConfigError(
                f"monitoring is priced against replacing at failure, which cost={self.name} never "
                "does. Remove monitoring."
            )


@runtime_checkable
class Policy(Protocol):
    """A maintenance policy: any object with the method `cycle`.

    It may also have `PolicyTraits` as its attribute ``traits``, and the methods ``discounted``,
    ``validate`` and ``never``, which docs/strategies.md describes.

    Example:
        Replace at a fixed interval, and repair each failure in between minimally.

        >>> import studyrunner
        >>> class Repair:
        ...     traits = studyrunner.PolicyTraits(repair="minimal", clock="calendar")
        ...
        ...     def cycle(self, life, interval):
        ...         return studyrunner.Cycle(interval, 1.0, life.cumulative_hazard(interval))
        >>> study = {"params": {"shape": 2, "scale": 1000}, "Ck": 2400, "Cp": 600}
        >>> round(studyrunner.run(study, cost=Repair()).recommendation.interval)
        500
    """

    def cycle(self, life: Lifetime, interval: FloatArray) -> Cycle:
        """Describe one renewal cycle for each interval.

        Args:
            life: The life distribution, with ``reliability(age)``, ``failure_probability(age)``,
                ``cumulative_hazard(age)``, ``restricted_mean(age)``, ``quantile(p)`` and ``mean``.
            interval: An array of intervals. The method must broadcast over it.

        Returns:
            A `Cycle`.
        """


@runtime_checkable
class Discountable(Protocol):
    def discounted(self, life: Lifetime, interval: FloatArray, rate: float) -> Cycle:
        """The cycle with each moment and action weighted by exp(-rate·t)."""


@runtime_checkable
class Validating(Protocol):
    def validate(self, use: PolicyUse) -> None:
        """Raise ConfigError if the policy's settings don't suit the study."""


class Inspection(Protocol):
    """A policy that is compared with never inspecting, and not with running to failure."""

    def never(self, life: Lifetime) -> Cycle:
        """The cycle without inspections, so long that costs charged per cycle are negligible."""


Curve = Callable[[Lifetime, FloatArray], Numeric]


def at_multiples(
    life: Lifetime, curve: Curve, interval: FloatArray, factors: FloatArray
) -> FloatArray:
    """The curve at `interval` times each factor, with the factors along a new last axis."""
    ages = np.asarray(interval)[..., None] * factors
    return np.reshape(curve(life, ages.reshape(len(ages) if life.many else 1, -1)), ages.shape)


def traits_of(policy: object) -> PolicyTraits:
    """The traits of a policy, or of its class. The defaults if it states none."""
    traits = getattr(policy, "traits", None)
    return traits if isinstance(traits, PolicyTraits) else _DEFAULT_TRAITS


def oldest_age_factor(policy: Policy) -> float:
    """The greatest age that a part reaches under the policy, as a multiple of the interval."""
    return float(getattr(policy, "oldest_age_factor", 1.0))


def is_renewed_by_tests(policy: Policy) -> bool:
    """Whether failures are hidden, and each test for them leaves the device as good as new."""
    return traits_of(policy).hidden_failures and not getattr(policy, "keeps_age_at_test", False)
