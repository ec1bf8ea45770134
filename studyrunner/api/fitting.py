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
    """A fitted life distribution.

    `fit` returns one, so you don't create it yourself. Everything except the parameters is computed
    on first use.

    Attributes:
        distribution: The distribution's name. With ``distribution="auto"``, it is the one chosen.
        method: The name of the estimation method.
        params: The parameters, by name.

    Example:
        >>> import studyrunner
        >>> fitted = studyrunner.fit([410, 620, 750, 880, 1020, 1300])
        >>> fitted.distribution, round(fitted.params["shape"], 1)
        ('weibull', 3.2)
        >>> round(fitted.mttf), round(fitted.b10)
        (832, 462)
    """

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
        """The log-likelihood of the data at the fitted parameters."""
        return self._fitted.loglik

    @property
    def aicc(self) -> float:
        """Akaike's information criterion, corrected for small samples. Lower is better."""
        return self._fitted.aicc

    @property
    def bic(self) -> float:
        """The Bayesian information criterion. Lower is better."""
        return self._fitted.bic

    @property
    def p_value(self) -> float | None:
        """The goodness-of-fit p-value: small for a poor fit, and None with too little data."""
        return self._fitted.p_value

    @property
    def mttf(self) -> float:
        """The mean time to failure."""
        return self._fitted.mttf

    @property
    def b10(self) -> float:
        """The B10 life: the age by which 10% of parts have failed."""
        return self._fitted.b10

    def bounds(self, level: float = 0.9) -> dict[str, tuple[float, float]]:
        """Two-sided confidence intervals for the parameters, the MTTF and the B10 life.

        Args:
            level: The confidence level, between 0 and 1.

        Returns:
            The lower and the upper bound for each parameter's name, and for ``mttf`` and ``b10``.

        Example:
            >>> import studyrunner
            >>> fitted = studyrunner.fit([410, 620, 750, 880, 1020, 1300])
            >>> [round(bound) for bound in fitted.bounds(0.9)["scale"]]
            [745, 1157]
        """
        return self._fitted.bounds(level)

    def reliability(self, age: ArrayLike) -> FloatArray:
        """The probability of surviving to each age.

        Args:
            age: One age or an array of ages, in the unit of the data.

        Returns:
            An array with the shape of ``age``.

        Example:
            >>> import studyrunner
            >>> fitted = studyrunner.fit([410, 620, 750, 880, 1020, 1300])
            >>> fitted.reliability([500, 1000]).round(2).tolist()
            [0.87, 0.28]
        """
        return np.asarray(self._fitted.life.reliability(np.maximum(age, 0.0)))

    def reliability_bounds(
        self, age: ArrayLike, level: float = 0.9
    ) -> tuple[FloatArray, FloatArray]:
        """A two-sided confidence interval for the reliability at each age.

        Args:
            age: One age or an array of ages, in the unit of the data.
            level: The confidence level, between 0 and 1.

        Returns:
            Two arrays: the lower bounds and the upper bounds.

        Example:
            >>> import studyrunner
            >>> fitted = studyrunner.fit([410, 620, 750, 880, 1020, 1300])
            >>> lower, upper = fitted.reliability_bounds([500, 1000])
            >>> lower.round(2).tolist(), upper.round(2).tolist()
            ([0.56, 0.08], [0.97, 0.53])
        """
        return reliability_bounds(self._fitted, np.maximum(age, 0.0), level)

    def b_life(self, percent: ArrayLike) -> FloatArray:
        """The age by which a given percentage of parts have failed: ``b_life(10)`` is `b10`.

        Args:
            percent: One percentage or an array of them, above 0 and below 100.

        Returns:
            An array of ages, with the shape of ``percent``.

        Example:
            >>> import studyrunner
            >>> fitted = studyrunner.fit([410, 620, 750, 880, 1020, 1300])
            >>> fitted.b_life([10, 50]).round().tolist()
            [462.0, 829.0]
        """
        return np.asarray(self._fitted.life.quantile(_fractions(percent)))

    def b_life_bounds(
        self, percent: ArrayLike, level: float = 0.9
    ) -> tuple[FloatArray, FloatArray]:
        """A two-sided confidence interval for each B-life.

        Args:
            percent: One percentage or an array of them, above 0 and below 100.
            level: The confidence level, between 0 and 1.

        Returns:
            Two arrays of ages: the lower bounds and the upper bounds.

        Example:
            >>> import studyrunner
            >>> fitted = studyrunner.fit([410, 620, 750, 880, 1020, 1300])
            >>> lower, upper = fitted.b_life_bounds([10, 50])
            >>> lower.round().tolist(), upper.round().tolist()
            ([284.0, 648.0], [751.0, 1060.0])
        """
        return quantile_bounds(self._fitted, _fractions(percent), level)

    def plot(self) -> "Figure":
        """Draw the probability plot, with a 90% confidence band.

        Returns:
            A Matplotlib figure.

        Example:
            >>> import studyrunner
            >>> fitted = studyrunner.fit([410, 620, 750, 880, 1020, 1300])
            >>> fitted.plot().savefig("probability.png")
        """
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
    """Fit a life distribution to lifetimes, which may be censored or left-truncated.

    Args:
        time: Each unit's age at failure or at suspension.
        failed: True or 1 for a failure, and false or 0 for a suspension (right censoring). By
            default, every unit failed.
        distribution: A name such as ``"weibull"``, ``"lognormal"`` or ``"mixture"``, or a
            `Distribution` of your own. ``"auto"`` chooses the family with the lowest AICc.
        method: ``"mle"`` for maximum likelihood, ``"rank_x"`` or ``"rank_y"`` for rank
            regression, ``"life_table"``, or an `Estimator` of your own.
        count: The number of units that each row stands for. The default is 1.
        entry: The age at which each unit's observation began (left truncation).
        lower: For inspection data (interval censoring), the last age at which the unit was seen
            working. Give ``lower`` and ``upper`` instead of ``time`` and ``failed``.
        upper: The age at which the unit was found failed. Infinity or NaN means a suspension.
        params: Parameters to keep fixed, such as ``{"shape": 2}``.
        start: For ``method="life_table"``, the age at which the first class starts.
        width: For ``method="life_table"``, the width of each class.

    Returns:
        A `Fit`, with the parameters, their confidence intervals and the reliability function.

    Raises:
        DataError: The arrays have different lengths or impossible values.
        ConfigError: A name or a parameter is unknown, or out of range.
        FitError: No estimate exists for this data.

    Example:
        Four parts failed, and two were still running at 900 hours.

        >>> import studyrunner
        >>> fitted = studyrunner.fit([410, 620, 750, 880, 900, 900], failed=[1, 1, 1, 1, 0, 0])
        >>> round(fitted.params["shape"], 1), round(fitted.params["scale"])
        (3.7, 884)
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
