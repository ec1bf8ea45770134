"""Which input matters: the recommendation with each cost and downtime moved in turn."""

import numpy as np

from studyrunner.config.study import Study
from studyrunner.errors import StudyError
from studyrunner.study.part.advice import Advice
from studyrunner.study.part.result import (
    Sensitivity,
)

CHANGE = 0.2


def sensitivity(advice: Advice) -> list[Sensitivity]:
    """For each input, the interval and the cost with that input lower and higher by CHANGE."""
    rows = []
    for key in ("Ck", "Cp", "tp", "tk"):
        if key != "Ck" and getattr(advice.study.settings, key) is None:
            continue
        intervals, costs = [], []
        for factor in (1 - CHANGE, 1 + CHANGE):
            try:
                other = advice.instead(_scaled(advice.study, key, factor))
                interval, cost = other.decision.interval, other.cost
            except StudyError:
                interval, cost = np.nan, None
            intervals.append(interval)
            costs.append(cost)
        rows.append(Sensitivity(key, CHANGE, intervals, costs))
    return rows


def _scaled(study: Study, key: str, factor: float) -> Study:
    value = getattr(study.settings, key)
    if key == "Ck":
        modes = {
            name: mode.model_copy(update={"Ck": mode.Ck and float(mode.Ck) * factor})
            for name, mode in study.settings.modes.items()
        }
        return study.setting(Ck=value and float(value) * factor, modes=modes)
    if isinstance(value, tuple):
        return study.setting(**{key: tuple((age, time * factor) for age, time in value)})
    return study.setting(**{key: float(value) * factor})
