"""A curve for each unit, fitted by least squares and extended to the limit."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from studyrunner.arrays import FloatArray, quiet
from studyrunner.errors import FitError
from studyrunner.study.wear.models.paths import Lasting, Paths

CURVES = ("linear", "exponential", "power")


@dataclass(frozen=True)
class Lines:
    """Each path's straight line on the scale of its curve."""

    centre: FloatArray
    mean: FloatArray
    slope: FloatArray
    points: FloatArray
    leverage: FloatArray
    """The variance of the slope, over that of a reading; infinite with only one reading."""
    residuals: FloatArray


@dataclass(frozen=True)
class Curves:
    """y = b + a·t, y = b·exp(a·t) or y = b·t^a. The last two are fitted to ln y."""

    curve: str
    direction: int
    variance: float = 0.0
    """Of a reading about its curve, pooled over the units."""
    freedom: int = 0
    slope: float = 0.0
    slope_variance: float = 0.0
    """With `slope`: what is assumed of a unit that has only one reading."""

    @classmethod
    def fit(cls, paths: Paths, direction: int, limit: float, curve: str | None) -> "Curves":
        """The named curve. Without a name: a line, unless another curve halves the squares."""
        fits = {name: cls(name, direction)._fitted(paths, limit) for name in CURVES}
        if curve is None:
            misfit = {name: found[1] for name, found in fits.items() if found}
            curve = min(misfit, key=lambda n: misfit[n] * (1 if n == "linear" else 2), default="")
        if not (found := fits.get(curve)):
            raise FitError(
                "wear.model=path needs a unit with three readings or more. An exponential or "
                "power curve also needs readings and a limit above 0. Change wear.curve, or "
                "remove wear.model."
            )
        return found[0]

    @quiet
    def _x(self, age: FloatArray) -> FloatArray:
        return np.log(age) if self.curve == "power" else age

    @quiet
    def _y(self, level: float | FloatArray) -> FloatArray:
        if self.curve == "linear":
            return np.asarray(level)
        return np.asarray(self.direction * np.log(self.direction * level))

    @quiet
    def lines(self, paths: Paths) -> Lines:
        x, y = self._x(paths.age), self._y(paths.level)
        used = (np.arange(x.shape[1]) < paths.count[:, None]) & np.isfinite(x)
        points = used.sum(axis=1).astype(float)
        centre, mean = (np.where(used, v, 0.0).sum(axis=1) / points for v in (x, y))
        dx, dy = np.where(used, x - centre[:, None], 0.0), np.where(used, y - mean[:, None], 0.0)
        leverage = 1 / (dx * dx).sum(axis=1)
        slope = np.where(points > 1, (dx * dy).sum(axis=1) * leverage, self.slope)
        return Lines(centre, mean, slope, points, leverage, dy - slope[:, None] * dx)

    def _fitted(self, paths: Paths, limit: float) -> "tuple[Curves, float] | None":
        """The fit and its sum of squares on the readings' own scale; None if it has no fit."""
        lines = self.lines(paths)
        freedom = int(np.maximum(lines.points - 2, 0).sum())
        if not freedom or not np.isfinite([*lines.mean, self._y(limit)]).all():
            return None
        slopes = lines.slope[lines.points > 1]
        between = slopes.var(ddof=1) if len(slopes) > 1 else (slopes[0] / 2) ** 2
        floor = (1e-6 * np.ptp(lines.mean + lines.slope * (self._x(paths.age[:, -1]) - 1))) ** 2
        variance = max((lines.residuals**2).sum() / freedom, floor, 1e-200)
        errors = lines.residuals * (1.0 if self.curve == "linear" else paths.level)
        fit = Curves(self.curve, self.direction, variance, freedom, slopes.mean(), between)
        return fit, float((errors**2).sum()) / freedom

    def coefficients(self, paths: Paths) -> tuple[FloatArray, FloatArray]:
        """Each unit's a and b."""
        lines = self.lines(paths)
        b = self.direction * (lines.mean - lines.slope * lines.centre)
        return self.direction * lines.slope, b if self.curve == "linear" else np.exp(b)

    def lasting(self, paths: Paths, limit: float | FloatArray) -> Lasting:
        lines = self.lines(paths)
        of_slope = np.where(lines.points > 1, self.variance * lines.leverage, self.slope_variance)

        def chance(further: FloatArray) -> FloatArray:
            ahead = self._x(paths.age[:, -1] + further) - lines.centre
            error = np.sqrt(self.variance / lines.points + of_slope * ahead**2)
            gap = self._y(limit) - lines.mean - lines.slope * ahead
            return np.asarray(special.stdtr(self.freedom, gap / error))

        return chance
