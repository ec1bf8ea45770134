"""Today's practice: the `current_interval`, or else the log's, or else running to failure."""

from dataclasses import replace

import numpy as np

from studyrunner.arrays import FloatArray, quiet
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.positions.removal_ages import RemovalAges
from studyrunner.policy.model import Model
from studyrunner.policy.random_replacement import RandomReplacement
from studyrunner.study.part.model.positions import stated_positions
from studyrunner.study.part.recommend.advice import Advice
from studyrunner.study.part.result import Today


def today(advice: Advice) -> Today:
    """If today's practice has no cost that the advice can be compared with, nothing is saved."""
    interval, removals = advice.study.settings.current_interval, _logged(advice)
    source = "current_interval" if interval else "log" if removals else "run_to_failure"
    interval = interval or (removals.median if removals else np.inf)
    if (advised := advice.cost) is None:
        return Today(source, interval, None, None)
    cost = _cost_today(advice, advice.model).item()
    priced = source != "run_to_failure" or advice.saving_at(advised) is not None
    if advice.keeps_practice or not (priced and np.isfinite(cost)):
        cost = advised
    return Today(source, interval, cost, cost - advised)


@quiet
def saving_draws(advice: Advice, expected: float) -> FloatArray:
    """The saving against today in each of the plausible lives, centred on the expected saving."""
    basis = advice.life_model.basis
    if not (expected and basis and basis.is_estimated):
        return np.full(1, expected)
    savings = np.concatenate([[], *(_saving(advice, lives) for lives in basis.bootstrap_models())])
    savings = savings[np.isfinite(savings)]
    return savings - savings.mean() + expected if len(savings) else np.full(1, expected)


def _saving(advice: Advice, lives: Lifetime) -> FloatArray:
    model = replace(advice.model, life=lives)
    return (_cost_today(advice, model) - _cost_at(model, advice.decision.interval)).ravel()


def _logged(advice: Advice) -> RemovalAges | None:
    model = advice.life_model
    positions = model.positions or stated_positions(advice.study, model.context)
    replaces = advice.study.traits.action == "replace"
    return positions.removals if replaces and positions and positions.removals.any else None


def _cost_today(advice: Advice, model: Model) -> FloatArray:
    if interval := advice.study.settings.current_interval:
        return _cost_at(model, interval)
    if removals := _logged(advice):
        # The age only divides the failures among modes that differ in cost.
        age = min(removals.median, float(removals.survival[0][-1]))
        return _cost_at(replace(model, policy=RandomReplacement(removals.coarse)), age)
    return _cost_at(model, np.inf)


def _cost_at(model: Model, interval: float) -> FloatArray:
    if np.isinf(interval):
        return np.asarray(model.run_to_failure["cost"])
    return np.asarray(model.cost(np.full((model.life.count, 1), interval)))
