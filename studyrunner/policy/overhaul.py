"""Overhauls that make a machine as new, with repairs between them that leave it as old."""

from dataclasses import dataclass

import numpy as np

from studyrunner.arrays import Numeric, quiet
from studyrunner.life.recurrent.power_law import PowerLaw


@dataclass(frozen=True)
class Overhauls:
    law: PowerLaw
    repair_cost: float
    overhaul_cost: float

    @quiet
    def cost(self, interval: Numeric) -> Numeric:
        """For each unit of time."""
        return (self.overhaul_cost + self.repair_cost * self.law.expected(interval)) / interval

    @property
    @quiet
    def best_interval(self) -> Numeric:
        """inf unless the rate of failure rises."""
        shape = np.asarray(self.law.shape, float)
        repairs = self.overhaul_cost / (self.repair_cost * (shape - 1))
        return np.where(shape > 1, self.law.scale * repairs ** (1 / shape), np.inf)
