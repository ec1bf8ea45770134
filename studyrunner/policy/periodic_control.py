"""The cost of checking a vehicle at fixed intervals (Cucu and Dumitru), and its calibration."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from studyrunner.arrays import FloatArray, Numeric, quiet
from studyrunner.errors import FitError

OUTCOMES = ("found", "missed", "passed", "false_alarm")


@dataclass(frozen=True)
class Workshop:
    """A workshop's durations (in hours), hourly rates and cost of parts."""

    check_hours: float
    repair_hours: float
    check_rate: float
    repair_rate: float
    replacement_vehicle_rate: float
    management_rate: float
    parts: float

    @property
    def idle_rate(self) -> float:
        return self.replacement_vehicle_rate + self.management_rate

    def costs(self, defect: FloatArray, right: float, equation: int) -> dict[str, FloatArray]:
        """Each check's expected cost by cause. `right` is P(the diagnosis is correct)."""
        check = self.check_hours * (self.check_rate + self.idle_rate)
        repair = self.repair_hours * (self.repair_rate + self.idle_rate)
        repairs = defect * (repair + self.parts)
        if equation == 13:  # the paper's equation 13 omits a factor p on repair management
            repairs = repairs + defect * (1 - right) * self.repair_hours * self.management_rate
        return {
            "checks": np.full(len(defect), check),
            "repairs": repairs,
            "false_alarms": outcomes(defect, right)["false_alarm"] * repair,
        }


@quiet
def defect_intensity(tau: FloatArray, rate: float, shape: float) -> FloatArray:
    """z = β·λ·τ^(β-1), which is a probability only while it is at most 1."""
    return np.asarray(shape * rate * tau ** (shape - 1))


def outcomes(defect: FloatArray, right: float) -> dict[str, FloatArray]:
    sound = 1 - defect
    chances = (defect * right, defect * (1 - right), sound * right, sound * (1 - right))
    return dict(zip(OUTCOMES, chances, strict=True))


def share_right(counts: Numeric) -> float:
    """The share of correct diagnoses, from counts in the order of OUTCOMES."""
    return float((counts[0] + counts[2]) / np.sum(counts))


@quiet
def fit_defects(tau: FloatArray, defects: FloatArray, checks: FloatArray) -> tuple[float, float]:
    """The maximum likelihood λ and β, from the numbers of defects and checks at each τ.

    The defect probability z is capped at 1.
    """
    from scipy.optimize import minimize

    sound = checks - defects
    if not defects.any() or not sound.any():
        raise FitError(f"{'every' if defects.any() else 'no'} check met a defect")
    ill, well = tau[defects > 0], tau[sound > 0]
    if len(np.unique(tau)) < 2 or ill.min() >= well.max():
        raise FitError(
            "its checks are all at one age, or its defects all come after its sound checks"
        )
    centre = np.log(tau) @ checks / checks.sum()
    log_tau = np.log(tau) - centre

    def loss(point: FloatArray) -> float:
        """The mean negative log-likelihood, which is convex in (ln z at the centre, β)."""
        log_z = np.minimum(point[0] + (point[1] - 1) * log_tau, 0.0)
        spared = np.where(sound > 0, sound * np.log(-np.expm1(log_z)), 0.0)
        return float(-(defects @ log_z + spared.sum()) / checks.sum())

    point = np.array([np.log(defects.sum() / checks.sum()), 1.0])
    for _ in range(3):  # restart, as Nelder-Mead can stall at the kinks that the cap causes
        simplex = point + np.array([[0, 0], [-0.1, 0], [-0.1, 0.05]])
        options: Any = {"xatol": 1e-10, "fatol": 1e-14, "maxiter": 2000, "initial_simplex": simplex}
        point = minimize(loss, point, method="Nelder-Mead", options=options).x
    shape = float(point[1])
    if shape <= 0:
        raise FitError("its defects fall faster with age than any β above 0 allows")
    return float(np.exp(point[0] - (shape - 1) * centre) / shape), shape
