"""The check of a life model against the number of failures in the log that it describes."""

from dataclasses import replace
from functools import lru_cache

from scipy import special

from studyrunner.config.study import Study
from studyrunner.life.positions.expected_failures import expected_failures
from studyrunner.life.positions.removal_ages import RemovalAges
from studyrunner.life.positions.stationary import Positions
from studyrunner.study.part.model.life_model import LifeModel
from studyrunner.study.part.model.positions import stated_positions
from studyrunner.study.part.recommend.rules import is_unlogged
from studyrunner.study.part.result import LogCheck

_RARE = 0.001  # the probability of a count so far from the expected one, on either side
_MARGIN = 1.1  # a model that is only this far off would give nearly the same advice


def log_check(study: Study, model: LifeModel) -> LogCheck | None:
    """None if the data isn't a log of replacements, or has no failure."""
    if not (model.positions and model.basis) or model.lower_bound or model.fit_at_covariates:
        return None
    settings, traits = study.settings, study.traits
    if traits.action != "replace" or (stated := stated_positions(study, model.context)) is None:
        return None
    interval = settings.current_interval if traits.is_age_replacement else None
    found = _check(model, stated.without_event, interval)
    return replace(found, agrees=False) if is_unlogged(study, model) else found


@lru_cache(maxsize=16)
def _check(model: LifeModel, without_event: float | None, interval: float | None) -> LogCheck:
    """The count is compared with a Poisson distribution, which is wider than a worn part's."""
    assert model.positions is not None
    assert model.context.history is not None
    life, positions = model.typical_life, replace(model.positions, without_event=without_event)
    observed = model.context.history.lives.failures + positions.first.failures
    low, high = sorted(expected := expected_failures(life, _under(positions, model, interval)))
    too_few = special.pdtr(observed, low / _MARGIN) < _RARE
    too_many = observed > 0 and special.pdtrc(observed - 1, high * _MARGIN) < _RARE
    nearest = min(expected, key=lambda count: abs(count - observed))
    return LogCheck(observed, nearest, not (too_few or too_many))


def _under(positions: Positions, model: LifeModel, interval: float | None) -> Positions:
    """The positions under the stated interval, with their number as the log's practice gives it."""
    count = positions.mean_without_event(model.typical_life).item()
    return Positions(
        positions.first, RemovalAges.at(interval) if interval else positions.removals, count
    )
