"""The maintenance that the plant actually did, according to the log."""

import numpy as np

from studyrunner.study.part.recommend.advice import Advice
from studyrunner.study.part.result import Practice


def practice(advice: Advice) -> Practice | None:
    history, removals = advice.life_model.context.history, advice.life_model.context.removals
    if history is None or removals is None or not history.lives.rows:
        return None
    lives, costs = history.lives, advice.model.costs
    planned = removals.time[removals.failed]
    spent = costs.corrective * lives.failures + costs.preventive * len(planned)
    typical = float(np.median(planned)) if len(planned) else np.nan
    rate = spent / float((lives.time - lives.entered).sum())
    return Practice(typical, len(planned), lives.failures, spent, rate)
