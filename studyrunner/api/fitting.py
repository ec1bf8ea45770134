"""`fit`: a life distribution from arrays."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from studyrunner import words
from studyrunner.api.lives import life_data
from studyrunner.arrays import FloatArray
from studyrunner.errors import ConfigError, suggest
from studyrunner.life.distributions.base import Distribution
from studyrunner.life.distributions.compound import COMPOUNDS
from studyrunner.life.distributions.families import FAMILIES, Auto
from studyrunner.life.estimation.estimator import Estimator, check_params
from studyrunner.life.estimation.fit import Fitted, fit_life
from studyrunner.life.estimation.mle import MaximumLikelihood
from studyrunner.life.estimation.rank_regression import LifeTable, RankX, RankY
from studyrunner.life.selection.goodness_of_fit import POOR_FIT
from studyrunner.life.uncertainty.confidence_bounds import quantile_bounds, reliability_bounds

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DISTRIBUTIONS: dict[str, Distribution | Auto] = {**FAMILIES, **COMPOUNDS, "auto": Auto()}
_METHODS: dict[str, Estimator] = {
    "mle": MaximumLikelihood(),
    "rank_x": RankX(),
    "rank_y": RankY(),
    "life_table": LifeTable(),
}


class Fit:
    """A fitted life distribution. Everything except the parameters is computed on first use."""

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
        """The parameters' covariance matrix, in the order of `params`; 0 for fixed parameters."""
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
        """The goodness-of-fit p-value: small for a poor fit, and None with too little data."""
        return self._fitted.p_value

    @property
    def mttf(self) -> float:
        return self._fitted.mttf

    @property
    def b10(self) -> float:
        """The B10 life: the age by which 10% of parts have failed."""
        return self._fitted.b10

    def bounds(self, level: float = 0.9) -> dict[str, tuple[float, float]]:
        """Two-sided confidence bounds on each parameter, `mttf` and `b10`."""
        return self._fitted.bounds(level)

    def reliability(self, age: ArrayLike) -> FloatArray:
        """The probability of surviving to each age."""
        return np.asarray(self._fitted.life.reliability(np.maximum(age, 0.0)))

    def reliability_bounds(
        self, age: ArrayLike, level: float = 0.9
    ) -> tuple[FloatArray, FloatArray]:
        """Two-sided confidence bounds (lower, upper) on the reliability at each age."""
        return reliability_bounds(self._fitted, np.maximum(age, 0.0), level)

    def b_life(self, percent: ArrayLike) -> FloatArray:
        """The age by which `percent`% of parts have failed: `b_life(10)` is `b10`."""
        return np.asarray(self._fitted.life.quantile(_fractions(percent)))

    def b_life_bounds(
        self, percent: ArrayLike, level: float = 0.9
    ) -> tuple[FloatArray, FloatArray]:
        """Two-sided confidence bounds (lower, upper) on `b_life(percent)`."""
        return quantile_bounds(self._fitted, _fractions(percent), level)

    def plot(self) -> "Figure":
        """The probability plot, with a 90% confidence band."""
        from studyrunner.report import page, plotting
        from studyrunner.report.part.life_figures import on_probability_paper

        draw = partial(on_probability_paper, self._fitted, self._fitted.data)
        return plotting.plotted(page.Figure("probability", "", draw))

    def _repr_html_(self) -> str:
        from studyrunner.report.html import fragment
        from studyrunner.report.page import Table

        data, values = self._fitted.data, self.params | {"mttf": self.mttf, "b10": self.b10}
        rows = [
            [name, *map(words.number, (values[name], *ends))]
            for name, ends in self.bounds().items()
        ]
        text = f"From {words.counted(data.failures, 'failure')} and "
        text += f"{words.counted(data.suspensions, 'suspension')}. AICc {self.aicc:,.1f}."
        remarks = []
        if (p_value := self.p_value) is not None and p_value < POOR_FIT:
            remarks.append(f"Warning: the data contradicts this distribution (p = {p_value:.1g}).")
        table = Table(["", "Estimate", "From", "To"], rows, "With 90% confidence bounds.")
        title = f"The {words.family(self.distribution)} distribution, by {self.method}"
        return fragment(title, text, [table], remarks)


def _fractions(percent: ArrayLike) -> FloatArray:
    fractions = np.asarray(percent, dtype=float) / 100
    if not ((fractions > 0) & (fractions < 1)).all():
        raise ConfigError("percent must lie between 0 and 100, such as 10 for the B10 life.")
    return np.asarray(fractions)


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
    data = life_data(time, failed, count, entry, lower, upper)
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
