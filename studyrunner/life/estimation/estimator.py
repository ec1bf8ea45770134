"""The estimator protocol, and checks on the parameters and the data."""

from collections.abc import Mapping
from typing import Protocol, runtime_checkable

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray
from studyrunner.errors import ConfigError, FitError, suggest
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.base import Distribution

# Ages within this relative distance count as equal: a shape fitted to them is rounding noise.
_SAME_AGE = 1e-6


@runtime_checkable
class Estimator(Protocol):
    """A way to estimate a distribution's parameters: any object with the method `estimate`.

    Example:
        The exponential distribution's scale is the total time divided by the number of failures.

        >>> import studyrunner
        >>> class TotalTime:
        ...     def estimate(self, distribution, data, fixed):
        ...         return {"scale": float((data.time * data.weight).sum() / data.failures)}
        >>> studyrunner.fit([400, 600, 800], distribution="exponential", method=TotalTime()).params
        {'scale': 600.0}
    """

    def estimate(
        self, distribution: Distribution, data: LifeData, fixed: Mapping[str, float]
    ) -> Mapping[str, float]:
        """Estimate the parameters from the data.

        Args:
            distribution: The family to fit.
            data: The lifetimes, as the arrays ``time``, ``failed``, ``weight`` (counts),
                ``entered`` (age at entry) and ``last_seen``.
            fixed: The parameters whose values are given.

        Returns:
            All parameters by name, including the fixed ones.

        Raises:
            FitError: No estimate exists.
        """


def check_params(distribution: Distribution, name: str, params: Mapping[str, float]) -> None:
    for key, value in params.items():
        if key not in distribution.parameters:
            known = " and ".join(distribution.parameters)
            hint = suggest(key, distribution.parameters)
            raise ConfigError(
                f"params.{key} isn't a parameter of {name}, which has {known}. {hint}"
            )
        if key in distribution.shares and not 0 < value < 1:
            raise ConfigError(f"params.{key} is {value:g}. Give a share above 0 and below 1.")
        threshold = key in distribution.thresholds
        valid = key in distribution.signed or value > 0 or (threshold and value == 0)
        if not (valid and np.isfinite(value)):
            remedy = "0 or more" if threshold else "a finite number above 0"
            raise ConfigError(f"params.{key} is {value:g}. Give {remedy}.")


def in_range(distribution: Distribution, rows: FloatArray) -> BoolArray:
    """For each row of parameters, whether all are valid, and none has overflowed or underflowed."""
    unbounded = (*distribution.signed, *distribution.thresholds)
    least = [-np.inf if name in unbounded else 1e-300 for name in distribution.parameters]
    return np.asarray(((rows > least) & (rows < 1e300)).all(axis=-1))


def estimable(data: LifeData, distribution: Distribution, fixed: Mapping[str, float]) -> BoolArray:
    """For each sample, whether the data is enough to estimate the free parameters.

    One parameter needs a failure. Two or more need a failure that some unit outlived.
    """
    failed, seen = data.failed, data.last_seen
    if data.count is not None:
        failed, seen = failed & (data.count > 0), seen * (data.count > 0)
    longest = seen.max(axis=-1)
    if len([n for n in distribution.parameters if n not in (*fixed, *distribution.thresholds)]) < 2:
        return np.asarray(failed.any(axis=-1) & (longest > 0))
    return np.asarray((failed & (data.time < longest[..., None] / (1 + _SAME_AGE))).any(axis=-1))


def require_estimable(
    data: LifeData, distribution: Distribution, fixed: Mapping[str, float]
) -> None:
    if data.rows and estimable(data, distribution, fixed):
        return
    if not data.failures:
        raise FitError(
            f"The data has no failures (suspended: {data.suspensions:,}), so no distribution can "
            "be fitted. Check the status column, or wait for a failure. For a lower bound on a "
            "Weibull distribution, give its shape in params.shape."
        )
    if data.after is not None:
        cause = "One failure age would explain every inspection"
    elif data.failures == 1:
        cause = "There is only one failure, and no unit outlived it"
    else:
        cause = "All the failure times are identical, and no unit outlived them"
    spread = "sigma=0.5" if "sigma" in distribution.parameters else "shape=2"
    raise FitError(
        f"{cause}, so the spread of lifetimes has no estimate. Add the units still running as "
        f"suspensions, add failures, or hold a known value fixed (such as params.{spread})."
    )
