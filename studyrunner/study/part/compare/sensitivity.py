"""Sensitivity analysis: the recommendation with each input changed, one at a time."""

from dataclasses import replace

import numpy as np

from studyrunner.config.study import Study
from studyrunner.errors import StudyError
from studyrunner.study.part.model.best_fit import with_prior
from studyrunner.study.part.model.life_model import priors_of
from studyrunner.study.part.recommend.advice import Advice
from studyrunner.study.part.result import (
    Sensitivity,
)

CHANGE = 0.2


def sensitivity(advice: Advice) -> list[Sensitivity]:
    """For each input, the interval and the cost with that input lower and higher by CHANGE."""
    rows = []
    for key in _inputs(advice.study):
        intervals, costs = [], []
        for factor in (1 - CHANGE, 1 + CHANGE):
            try:
                study, life_model = _scaled(advice.study, key, factor), advice.life_model
                if key.startswith("prior") and life_model.data is not None:
                    positions = life_model.posterior.positions if life_model.posterior else None
                    moved = with_prior(study, life_model.data, life_model.context, positions)
                    life_model = replace(life_model, life=moved.life, basis=moved.basis)
                other = advice.recompute(study, life_model=life_model)
                interval, cost = other.decision.interval, other.cost
            except StudyError:
                interval, cost = np.nan, None
            intervals.append(interval)
            costs.append(cost)
        rows.append(Sensitivity(key, CHANGE, intervals, costs))
    return rows


def _inputs(study: Study) -> list[str]:
    given = [key for key in ("tp", "tk") if getattr(study.settings, key) is not None]
    keys = [key for key in ("Ck", "Cp") if key in study.traits.cost_keys] + given
    settings = getattr(study.options["cost"].strategy, "sensitivity_settings", ())
    keys += [f"cost.{name}" for name in settings]
    return keys + [f"prior.{name}" for name in priors_of(study)]


def _scaled(study: Study, key: str, factor: float) -> Study:
    section, _, name = key.partition(".")
    if section == "cost":
        option = study.options["cost"]
        policy = replace(option.strategy, **{name: getattr(option.strategy, name) * factor})
        return study.with_options(cost=replace(option, strategy=policy))
    value = getattr(study.settings, section)
    if section == "prior":
        ends = tuple(end * factor for end in getattr(value, name))
        return study.setting(prior=value.model_copy(update={name: ends}))
    if key == "Ck":
        modes = {
            name: mode.model_copy(update={"Ck": mode.Ck and float(mode.Ck) * factor})
            for name, mode in study.settings.modes.items()
        }
        return study.setting(Ck=value and float(value) * factor, modes=modes)
    if isinstance(value, tuple):
        return study.setting(**{key: tuple((age, time * factor) for age, time in value)})
    return study.setting(**{key: float(value) * factor})
