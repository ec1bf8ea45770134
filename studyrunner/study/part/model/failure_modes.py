"""Labelled failure modes in a study: the settings, cost and cost share of each mode."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from studyrunner.config.schema.schema import Mode
from studyrunner.config.study import Study
from studyrunner.data.reading import Context, Reading
from studyrunner.errors import ConfigError, suggest
from studyrunner.life.estimation.modes import FittedModes
from studyrunner.policy.model import Costs, Model
from studyrunner.policy.modes import divides_by_mode, mode_shares
from studyrunner.study.part.result import ModeResult


def _spelling(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold())) or name


def settings_of(study: Study, name: str) -> Mode:
    """The settings of the failure mode with this name.

    Case, spaces and punctuation are ignored, because not every name can be written as a key.
    """
    modes = study.settings.modes
    alike = (mode for key, mode in modes.items() if _spelling(key) == _spelling(name))
    return modes.get(name) or next(alike, Mode())


def check_names(study: Study, reading: Reading) -> None:
    if study.settings.modes:
        found = sorted({name for each in reading.contexts.values() for name in each.modes})
        for key in study.settings.modes:
            if _spelling(key) not in map(_spelling, found):
                raise ConfigError(f"modes.{key} isn't a mode in the data. {suggest(key, found)}")


def costs_of(study: Study, context: Context) -> Costs:
    settings = study.settings
    planned = settings.Cp if "Cp" in study.traits.cost_keys else 0.0
    assert planned is not None
    each = _failure_costs(study, context.modes or [""])
    costs = Costs(each[0], float(planned), settings.discount_rate or 0.0)
    if len(set(each)) == 1:
        return costs
    if not divides_by_mode(study.traits):
        raise ConfigError(
            f"cost={study.options['cost'].name} doesn't count failures by mode, so it can't give "
            "each its own cost. Use age_replacement or minimal_repair, or one Ck for all."
        )
    mean = np.average(each, weights=[lives.failures for lives in context.modes.values()])
    return replace(costs, corrective=float(mean), by_mode=each)


def _failure_costs(study: Study, names: Collection[str]) -> tuple[float, ...]:
    found = []
    for name in names:
        cost = (settings_of(study, name).Ck if name else None) or study.settings.Ck
        if cost is None:
            raise ConfigError(
                f"Ck is missing, and the mode '{name}' has no cost of its own. Give Ck=AMOUNT."
            )
        found.append(float(cost))
    return tuple(found)


def describe_modes(modes: FittedModes, model: Model, interval: float) -> list[ModeResult]:
    """The result for each failure mode.

    A mode's share is of the total cost at the interval. The remaining share is preventive work.
    """
    costs = model.costs.by_mode or (model.costs.corrective,) * len(modes.fits)
    shares = [np.nan] * len(costs)
    failing, ages = np.isinf(interval), np.array([[interval]])
    if not np.isnan(interval) and (failing or divides_by_mode(model.traits)):
        cycle = model.priced_failure_cycle() if failing else model.priced_cycle(ages)
        minimal_repair = not failing and model.traits.repair == "minimal"
        each = mode_shares(model.life, minimal_repair, ages, model.costs.discount_rate)
        whole = model.costs.rate(cycle) * cycle.length / cycle.corrective
        shares = [
            np.asarray(c * share / whole).item() for c, share in zip(costs, each, strict=True)
        ]
    return [
        ModeResult(name, fit.data.failures, fit.distribution, fit.params, cost, share)
        for (name, fit), cost, share in zip(modes.fits.items(), costs, shares, strict=True)
    ]
