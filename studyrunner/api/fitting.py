"""`fit`: a life distribution from arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from studyrunner.arrays import BoolArray, FloatArray
from studyrunner.errors import ConfigError, DataError, suggest
from studyrunner.life.compound import COMPOUNDS
from studyrunner.life.data import LifeData
from studyrunner.life.distribution import Distribution
from studyrunner.life.estimator import Estimator, check_params
from studyrunner.life.families import FAMILIES, Auto
from studyrunner.life.fit import Fitted, fit_life
from studyrunner.life.mle import MaximumLikelihood
from studyrunner.life.regression import LifeTable, RankX, RankY

_DISTRIBUTIONS: dict[str, Distribution | Auto] = {**FAMILIES, **COMPOUNDS, "auto": Auto()}
_METHODS: dict[str, Estimator] = {
    "mle": MaximumLikelihood(),
    "rank_x": RankX(),
    "rank_y": RankY(),
    "life_table": LifeTable(),
}


class Fit:
    """A fitted life distribution. All but the parameters are computed when first asked for."""

    def __init__(self, fitted: Fitted) -> None:
        self._fitted = fitted
        self.distribution: str = fitted.distribution
        self.method: str = fitted.method
        self.params: dict[str, float] = fitted.params

    def __repr__(self) -> str:
        params = ", ".join(f"{name}={value:.6g}" for name, value in self.params.items())
        return f"Fit({self.distribution}, {self.method}, {params})"

    @property
    def covariance(self) -> FloatArray:
        """Of the parameters, in the order of `params`; 0 for those held fixed."""
        return self._fitted.covariance

    @property
    def loglik(self) -> float:
        return self._fitted.loglik

    @property
    def aicc(self) -> float:
        return self._fitted.aicc

    @property
    def bic(self) -> float:
        return self._fitted.bic

    @property
    def p_value(self) -> float | None:
        """Small if the data contradicts the family. None with too little data to tell."""
        return self._fitted.p_value

    @property
    def mttf(self) -> float:
        return self._fitted.mttf

    @property
    def b10(self) -> float:
        """The age by which one part in ten has failed."""
        return self._fitted.b10

    def bounds(self, level: float = 0.9) -> dict[str, tuple[float, float]]:
        """Two-sided confidence bounds on each parameter, `mttf` and `b10`."""
        return self._fitted.bounds(level)

    def reliability(self, age: ArrayLike) -> FloatArray:
        """The chance of lasting to each age."""
        return np.asarray(self._fitted.life.reliability(np.maximum(age, 0.0)))


def fit(
    time: ArrayLike | None = None,
    failed: ArrayLike | None = None,
    *,
    distribution: str | Distribution = "weibull",
    method: str | Estimator = "mle",
    count: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    params: Mapping[str, float] | None = None,
    start: float | None = None,
    width: float | None = None,
) -> Fit:
    """Fit a life distribution.

    `time` holds each unit's age at failure or suspension, and `failed` is true or 1 for a failure
    (by default, all are). For inspection data give `lower` and `upper` in their place; an `upper`
    of inf or NaN is a suspension. `count` says how many units a row stands for, and `entry` at what
    age observation began. `params` are held fixed. `start` and `width` set the classes of
    `method="life_table"`. Raises DataError, ConfigError or FitError.
    """
    data = _life_data(time, failed, count, entry, lower, upper)
    name, family = _option("distribution", distribution, _DISTRIBUTIONS, Distribution)
    label, estimator = _option("method", method, _METHODS, Estimator)
    if start is not None or width is not None:
        if label != "life_table":
            raise ConfigError("start and width belong to method='life_table'. Remove them.")
        estimator = LifeTable(start, width)
        estimator.check_start(data)
    if params is not None:
        try:
            params = {key: float(value) for key, value in dict(params).items()}
        except (TypeError, ValueError):
            raise ConfigError("params must map names to numbers, such as {'shape': 2}.") from None
    if params:
        if isinstance(family, Auto):
            raise ConfigError("distribution='auto' takes no params. Name the distribution.")
        check_params(family, name, params)
    return Fit(fit_life(data, name, family, label, estimator, params or {}))


def _option(key: str, given: Any, known: Mapping[str, Any], kind: type) -> tuple[str, Any]:
    if isinstance(given, str) and given in known:
        return given, known[given]
    if not isinstance(given, kind):
        raise ConfigError(f"Unknown {key} {given!r}. {suggest(str(given), known)}")
    return type(given).__name__, given


def _life_data(time: Any, failed: Any, count: Any, entry: Any, lower: Any, upper: Any) -> LifeData:
    after = None
    if time is None and failed is None and lower is not None and upper is not None:
        after = np.nan_to_num(_numbers("lower", lower), nan=0.0, posinf=np.inf, neginf=-np.inf)
        ends = _numbers("upper", upper, len(after))
        _require("lower", after, (after >= 0) & (after < np.inf), "a finite age, 0 or more")
        _require("upper", ends, ~(ends < after), "at least lower")
        failures = np.isfinite(ends)
        ages = np.where(failures, ends, after)
    elif time is not None and lower is None and upper is None:
        ages = _numbers("time", time)
        failures = _flags(failed, len(ages))
    else:
        raise DataError(
            "Give either time, with failed if some are suspensions, or lower and upper."
        )
    informative: Any = None
    if not (len(ages) and ages.min() > 0 and ages.max() < np.inf):
        informative = ages > 0
        valid = (informative & (ages < np.inf)) | ((ages == 0) & ~failures)
        _require("time", ages, valid, "a finite age above 0")
    counts = entries = None
    if count is not None:
        counts = _numbers("count", count, len(ages))
        whole = (counts >= 0) & (counts < 2**53) & (counts == np.floor(counts))
        _require("count", counts, whole, "a whole number, 0 or more")
        informative = (counts > 0) & (ages > 0)
    if entry is not None:
        entries = _numbers("entry", entry, len(ages))
        after = None if after is None else np.where(failures & (after == 0), entries, after)
        valid = (entries <= (ages if after is None else after)) & ((entries < ages) | ~failures)
        _require("entry", entries, valid & (entries >= 0), "an age from 0 to before the row's end")
    data = LifeData(ages, failures, counts, entries, after)
    return data.simplified() if informative is None else data.take(informative)


def _numbers(name: str, values: Any, size: int | None = None) -> FloatArray:
    """A copy, so that what is computed later can't be changed by the caller."""
    try:
        if np.ma.is_masked(values) or np.asarray(values).dtype.kind in "mMc":
            raise TypeError
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise DataError(
            f"{name} must hold plain numbers. Convert text, dates and durations."
        ) from None
    if array.ndim != 1 or len(array) != (len(array) if size is None else size):
        length = "" if size is None else f" with {size:,} values, one for each row"
        raise DataError(f"{name} must be a flat list{length}, but its shape is {array.shape}.")
    return array


def _flags(failed: Any, size: int) -> BoolArray:
    if failed is None:
        return np.ones(size, dtype=bool)
    if getattr(failed, "dtype", None) == np.bool_ and np.shape(failed) == (size,):
        return np.array(failed)
    flags = _numbers("failed", failed, size)
    _require("failed", flags, (flags == 0) | (flags == 1), "1 for a failure or 0 for a suspension")
    return np.asarray(flags == 1)


def _require(name: str, values: FloatArray, valid: Any, need: str) -> None:
    if not valid.all():
        row = int(valid.argmin())
        raise DataError(f"{name}[{row}] is {values[row]:g}, but it must be {need}.")
