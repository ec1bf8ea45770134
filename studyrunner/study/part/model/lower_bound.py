"""The life model of a part that has never failed."""

from dataclasses import replace

import numpy as np

from studyrunner import words
from studyrunner.data.reading import Context
from studyrunner.life.data import LifeData
from studyrunner.life.estimation.weibayes import ASSUMED_SHAPE, CONFIDENCE, LowerBound
from studyrunner.life.positions.stationary import Positions
from studyrunner.life.selection.candidate_fits import CandidateFits
from studyrunner.life.selection.selected_model import SelectedModel
from studyrunner.study.part.model.life_model import LifeModel


def lower_bound_model(
    fits: CandidateFits, context: Context, stated: Positions | None, shape: float | None
) -> LifeModel | None:
    """The Weibayes model; None if no part was in service for any time."""
    data = fits.data
    positions = stated and replace(stated, without_event=stated.without_event or 0)
    if positions:
        data = _with_unknown_ages_as_new(data, positions)
    if not (data.time > data.entered).any():
        return None
    bound = LowerBound(data, shape or ASSUMED_SHAPE)
    reason = (
        f"Nothing has failed. With {'the' if shape else 'an assumed'} shape of "
        f"{words.number(bound.shape)}, the scale is at least "
        f"{words.number(bound.life.params['scale'])}, at {words.percent(CONFIDENCE, 0)} "
        "confidence (Weibayes)."
    )
    return LifeModel(
        bound.life, None, SelectedModel(bound, reason, fits), context, positions=positions
    )


def _with_unknown_ages_as_new(data: LifeData, positions: Positions) -> LifeData:
    """The lifetimes, and each period of unknown age as a suspension from new.

    If the part wears out, an older one would have been at more risk, so the bound stays safe.
    """
    first = positions.first
    unseen = min(first.usual_window, positions.removals.ages[-1])
    time = np.r_[data.time, first.length, unseen]
    count = np.r_[data.weight, np.ones(len(first.length)), positions.without_event or 0]
    entry = np.r_[data.entered, np.zeros(len(first.length) + 1)]
    return LifeData(time, np.zeros(len(time), bool), count, entry).take((count > 0) & (time > 0))
