"""Equivalent annual cost, and the choice between a machine in hand and its challenger.

The last axis of an array is the period. A first axis, if there is one, is the resample.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from studyrunner.arrays import FloatArray, IntArray

_TIE = 1e-9  # relative; costs this close differ only by rounding error


@dataclass(frozen=True, eq=False)
class CashFlows:
    outlay: float
    running: FloatArray
    resale: FloatArray
    """The value at the end of each period."""
    growth: float
    """1 + i, for one period."""
    lead: float
    """The share of a period by which its running cost is paid before its end."""

    @cached_property
    def discount(self) -> FloatArray:
        return np.asarray(self.growth ** -np.arange(1.0, len(self.resale) + 1))

    @cached_property
    def marginal(self) -> FloatArray:
        """The cost of keeping the machine through each period: interest, lost value and running."""
        before = np.r_[self.outlay, self.resale[:-1]]
        capital = before * self.growth - self.resale
        return np.asarray(capital + self.running * self.growth**self.lead)

    @cached_property
    def equivalent(self) -> FloatArray:
        """The equivalent cost per period, if the machine is sold at the end of each period."""
        return self._mean(self.marginal)

    @property
    def equivalent_running(self) -> FloatArray:
        return self._mean(self.running * self.growth**self.lead)

    def _mean(self, costs: FloatArray) -> FloatArray:
        return np.cumsum(costs * self.discount, axis=-1) / np.cumsum(self.discount)

    @property
    def life(self) -> IntArray:
        """The number of periods with the least equivalent cost."""
        return _least(self.equivalent) + 1


@dataclass(frozen=True, eq=False)
class Decision:
    """How many periods to keep a machine: its economic life, or until a challenger is cheaper."""

    machine: CashFlows
    challenger: FloatArray | None
    """The challenger's least equivalent cost per period, with a last axis of length 1."""

    @cached_property
    def gain(self) -> FloatArray:
        """The present value of keeping the machine for 0, 1, 2... periods before the challenger."""
        assert self.challenger is not None
        saved = (self.challenger - self.machine.marginal) * self.machine.discount
        return np.cumsum(np.insert(saved, 0, 0.0, axis=-1), axis=-1)

    @cached_property
    def periods(self) -> IntArray:
        return self.machine.life if self.challenger is None else _least(-self.gain)

    def regret(self, periods: int) -> FloatArray:
        """The relative extra cost of keeping the machine for `periods`, over the best choice.

        With a challenger, it is relative to the challenger's cost until the later of the two ages.
        """
        if self.challenger is None:
            least = self.machine.equivalent.min(axis=-1)
            extra, whole = self.machine.equivalent[..., periods - 1] - least, least
        else:
            extra = self.gain.max(axis=-1) - self.gain[..., periods]
            later = np.maximum(self.periods, max(periods, 1))
            whole = self.challenger[..., 0] * np.cumsum(self.machine.discount)[later - 1]
        return np.asarray(extra / np.maximum(np.abs(whole), _TIE * extra + np.finfo(float).tiny))

    @property
    def is_open(self) -> bool:
        """Whether the last period is still worth its cost, so that later ages may be better."""
        rival = self.machine.equivalent if self.challenger is None else self.challenger
        last = len(self.machine.resale)
        return bool(self.periods == last or self.machine.marginal[-1] < rival.min())


def _least(costs: FloatArray) -> IntArray:
    """The index of the least cost. A tie goes to the last index if that has it, else the first."""
    least = costs.min(axis=-1, keepdims=True)
    tied = costs <= least + _TIE * np.abs(least)
    return np.asarray(np.where(tied[..., -1], costs.shape[-1] - 1, tied.argmax(axis=-1)))
