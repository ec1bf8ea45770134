"""The prior that a fleet's components give one another."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.config.study import Study
from studyrunner.data.reading import Context
from studyrunner.errors import StudyError
from studyrunner.life.data import LifeData
from studyrunner.life.estimation.default_posterior import DefaultPosterior
from studyrunner.life.estimation.default_prior import LOG_STEP, SHAPES, DefaultPrior, fleet_prior
from studyrunner.life.selection.candidate_fits import AICC_MARGINS, fit_candidates_batch
from studyrunner.study.cache import Cache
from studyrunner.study.part.model.best_fit import candidate_fits_of
from studyrunner.study.part.model.inference import ENOUGH_FOR_FAMILIES, Inference, weighs_families
from studyrunner.study.part.model.life_model import adapts

FEWEST_COMPONENTS = 10  # with failures; fewer would hardly move the default
_MOST_COMPONENTS = 500


def shared_prior(
    parts: Sequence[tuple[Study, LifeData, Context]], cache: Cache
) -> DefaultPrior | None:
    """The fleet's prior; None if too few components have failures."""
    parts = [p for p in parts if adapts(p[0]) and p[0].settings.inference == "averaged"]
    if len(parts) < FEWEST_COMPONENTS:
        return None
    parts = parts[:: -(-len(parts) // _MOST_COMPONENTS)]
    few = [d for s, d, _ in parts if d.failures < ENOUGH_FOR_FAMILIES and weighs_families(s, d)]
    fit_candidates_batch([candidate_fits_of(data, cache) for data in few], AICC_MARGINS)
    rows, ratios = [], []
    for study, data, context in parts:
        with suppress(StudyError):
            inference = Inference(study, cache, data, context)
            rows.append(_shape_likelihood(inference))
            ratios += [inference.hidden.likelihood_ratio] if inference.hidden else []
    usable = [row for row in rows if row is not None and np.isfinite(row).all() and row.any()]
    if len(usable) < FEWEST_COMPONENTS:
        return None
    return fleet_prior(np.array(usable), np.array(ratios))


def _shape_likelihood(inference: Inference) -> FloatArray | None:
    """The likelihood of each shape: exact for few failures, and else by a normal approximation."""
    if inference.data.failures < ENOUGH_FOR_FAMILIES:
        posterior = inference.life_model().posterior
        if isinstance(posterior, DefaultPosterior):
            return posterior.shape_likelihood
    for fit in inference.candidates.ranked(["weibull"]):
        variance = fit.spread[0, 0] + (LOG_STEP / 2) ** 2
        return np.asarray(np.exp(-0.5 * np.log(SHAPES / fit.params["shape"]) ** 2 / variance))
    return None
