"""The stages of a vehicle's life, with defect rates that are given or fitted to records."""

from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.config.schema.schema import Control
from studyrunner.data.control_records import read_control_records
from studyrunner.errors import ConfigError, FitError, Notice
from studyrunner.policy import periodic_control as model
from studyrunner.study.cache import Cache


@dataclass(frozen=True)
class Stage:
    name: str
    number: FloatArray
    """The number of each check, counted from when the vehicle was new."""
    tau: FloatArray
    rate: float
    shape: float
    source: str
    counts: tuple[int, ...] | None


def calibrate(control: Control, cache: Cache) -> tuple[list[Stage], list[Notice]]:
    """The stages with their λ and β, and any warnings.

    λ and β are fitted to the records where possible. Otherwise the given values are used.
    """
    step, total = control.tau_step, sum(stage.checks for stage in control.stages.values())
    seen = None
    if control.records:
        seen = read_control_records(cache.table(control.records, control, "control"), total * step)
    life, notices, before = [], list(seen.notices) if seen else [], 0
    for name, stage in control.stages.items():
        number = before + np.arange(1.0, stage.checks + 1)
        origin = before * step if control.tau_from == "stage" else 0.0
        rate, shape, source, fault = stage.rate, stage.beta, "given", "there are no records"
        counts: tuple[int, ...] | None = stage.counts
        if seen:
            check = np.ceil(seen.age / step - 1e-6)
            rows = (check > before) & (check <= before + stage.checks) & (seen.count > 0)
            outcome, weight = seen.outcome[rows], seen.count[rows]
            counts = tuple(int(n) for n in np.bincount(outcome, weight, len(model.OUTCOMES)))
            tau, group = np.unique(seen.age[rows] - origin, return_inverse=True)
            try:
                if not rows.any():
                    raise FitError("the records have no checks at its ages")
                defects, made = (
                    np.bincount(group, weight * (outcome < 2)),
                    np.bincount(group, weight),
                )
                (rate, shape), source = (
                    model.fit_defects(tau, defects.astype(float), made.astype(float)),
                    "records",
                )
            except FitError as error:
                fault = str(error)
                text = f"The stage '{name}' keeps its given lambda and beta, as {fault}."
                notices.append(Notice("not_calibrated", text))
        if rate is None or shape is None:
            raise ConfigError(
                f"The stage '{name}' can't be calibrated, as {fault}. Give control.stages.{name}."
                "lambda and beta, or more checks in control.records."
            )
        life.append(Stage(name, number, number * step - origin, rate, shape, source, counts))
        before += stage.checks
    return life, notices
