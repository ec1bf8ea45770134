"""Weibayes: a lower bound on the life of a part that has never failed (Nelson, 1985)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from studyrunner.arrays import quiet
from studyrunner.life.data import LifeData
from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.distributions.families import FAMILIES, weibulls_of_logs

ASSUMED_SHAPE = 2.0
CONFIDENCE = float(-np.expm1(-1.0))


@dataclass(frozen=True, eq=False)
class LowerBound:
    """The Weibull with the given shape under which the data would have had one failure."""

    data: LifeData
    shape: float
    distribution = "weibull"
    method = "weibayes"

    @cached_property
    @quiet
    def life(self) -> Lifetime:
        data, oldest = self.data, float(self.data.time.max())
        hazards = (data.time / oldest) ** self.shape - (data.entered / oldest) ** self.shape
        scale = oldest * float(data.weight @ hazards) ** (1 / self.shape)
        return Lifetime(FAMILIES["weibull"], (self.shape, scale))

    def draws(self, samples: int, rng: np.random.Generator) -> Lifetime:
        """Draws from the posterior under Jeffreys' prior, which expects half a failure."""
        expected = special.gammaincinv(0.5, (rng.permutation(samples) + 0.5) / samples)
        log_scales = np.log(self.life.params["scale"]) - np.log(expected) / self.shape
        return weibulls_of_logs(np.c_[np.full(samples, np.log(self.shape)), log_scales])
