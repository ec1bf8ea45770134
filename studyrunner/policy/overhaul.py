"""Periodic overhauls to as good as new, with minimal repairs between them."""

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
        """The long-run cost per unit of time."""
        return (self.overhaul_cost + self.repair_cost * self.law.expected(interval)) / interval

    @property
    @quiet
    def best_interval(self) -> Numeric:
        """The interval with the lowest cost rate; inf unless the failure intensity increases."""
        shape = np.asarray(self.law.shape, float)
        repairs = self.overhaul_cost / (self.repair_cost * (shape - 1))
        return np.where(shape > 1, self.law.scale * repairs ** (1 / shape), np.inf)
