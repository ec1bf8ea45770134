"""A fit for each labelled failure mode."""

from dataclasses import dataclass
from functools import cached_property

from studyrunner.life.distributions.base import Lifetime
from studyrunner.life.distributions.modes import Modes
from studyrunner.life.estimation.fit import Fitted


@dataclass(frozen=True, eq=False)
class FittedModes:
    """One fit for each failure mode, with the failures of other modes treated as suspensions."""

    fits: dict[str, Fitted]
    distribution = "modes"

    @property
    def method(self) -> str:
        return next(iter(self.fits.values())).method

    @cached_property
    def life(self) -> Lifetime:
        lives = {name: fit.life for name, fit in self.fits.items()}
        modes = Modes({name: life.distribution for name, life in lives.items()})
        return Lifetime(modes, tuple(value for life in lives.values() for value in life.values))
