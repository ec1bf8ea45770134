"""A study's keys and log, as cash flows and the decision that follows from them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from studyrunner import words
from studyrunner.arrays import FloatArray
from studyrunner.config.schema.machine_keys import Machine, MachineCosts, yearly_loss
from studyrunner.config.study import Study
from studyrunner.data.units import Units
from studyrunner.errors import ConfigError
from studyrunner.study.economic_life.cash_flows import CashFlows, Decision
from studyrunner.study.economic_life.histories import Histories
from studyrunner.study.economic_life.spending import Spending, default_step

_LEAD = {"end": 0.0, "middle": 0.5, "start": 1.0}
_SAMPLES = 1_000
_FEWEST_RESAMPLED = 3  # machines
_STEEPEST = 0.7  # a continuous rate for a period or a year: about 100%
_SMALL_PRICE = 10  # below this, a resale value under 1 could be an amount or a share


@dataclass(frozen=True, eq=False)
class Advice:
    study: Study
    machine: Machine
    unit: str | None
    year: float | None
    step: float
    """The length of a period. Like `year`, it is in the study's unit."""
    spending: Spending | None

    @classmethod
    def of(cls, study: Study, machine: Machine, units: Units, log: Histories | None) -> "Advice":
        year = log.year if log else units.year(dated=False)
        step = machine.step or (default_step(log) if log else _listed_step(units))
        rates = {
            "discount_rate": study.settings.discount_rate,
            "machine.inflation": machine.inflation,
        }
        for key, rate in rates.items():
            if abs(rate or 0) * max(step, year or 0) > _STEEPEST:
                raise ConfigError(
                    f"{key} comes to over 100% for a year or a period, as a plain number is a "
                    f"continuous rate {words.per(units.unit)}. Write it like 10%/year."
                )
        inflation = (machine.inflation or 0.0) * (units.size("year") or year or 1.0)
        spending = Spending.of(log, step, inflation) if log else None
        return cls(study, machine, units.unit, year, step, spending)

    @property
    def skipped(self) -> int:
        """The periods of the log that the machine in hand has behind it."""
        return round((self.machine.age or 0) / self.step)

    @cached_property
    def logged(self) -> FloatArray:
        """The log's running costs; empty without a log."""
        return self.spending.running if self.spending else np.empty(0)

    @cached_property
    def decision(self) -> Decision:
        return self.decide(self.logged)

    @property
    def periods(self) -> int:
        return int(self.decision.periods)

    @cached_property
    def challenger(self) -> CashFlows | None:
        """The challenger's cash flows, if it has figures of its own."""
        rival = self.machine.challenger
        return self._flows(rival, self.logged) if isinstance(rival, MachineCosts) else None

    @cached_property
    def resampled(self) -> FloatArray | None:
        settings = self.study.settings
        samples = _SAMPLES if settings.uncertainty.samples is None else settings.uncertainty.samples
        if not (self.spending and samples) or len(self.spending.exposure) < _FEWEST_RESAMPLED:
            return None
        return self.spending.resampled(samples, settings.seed)

    @cached_property
    def bootstrap(self) -> Decision | None:
        return None if self.resampled is None else self.decide(self.resampled)

    def decide(self, logged: FloatArray) -> Decision:
        """The decision if the log's running costs were these."""
        if self.spending and self.skipped >= logged.shape[-1]:
            raise ConfigError(
                f"machine.age is {self.age(self.skipped)}, but the log gives costs only up to "
                f"{self.age(logged.shape[-1])}. Remove the log, and list the costs that you expect "
                "in machine.running."
            )
        own = self._flows(self.machine, logged[..., self.skipped :], self.machine.rebuild or 0.0)
        rival = self.machine.challenger
        if isinstance(rival, MachineCosts):
            return Decision(own, self._flows(rival, logged).equivalent.min(axis=-1, keepdims=True))
        return Decision(own, None if rival is None else np.array([rival * self.step]))

    def age(self, periods: float) -> str:
        return words.age(periods * self.step, self.unit or words.TIME_UNIT, 3)

    def _flows(self, costs: MachineCosts, logged: FloatArray, rebuild: float = 0.0) -> CashFlows:
        running = np.array(costs.running) if costs.running else logged
        resale = self._resale(costs, running.shape[-1])
        growth = math.exp((self.study.settings.discount_rate or 0.0) * self.step)
        outlay, lead = (costs.price or 0.0) + rebuild, _LEAD[self.machine.timing]
        return CashFlows(outlay, running[..., : len(resale)], resale, growth, lead)

    def _resale(self, costs: MachineCosts, periods: int) -> FloatArray:
        key = "machine.resale" if costs is self.machine else "machine.challenger.resale"
        resale, price = costs.resale or 0.0, costs.price or 0.0
        if isinstance(resale, tuple):
            return np.array(resale[:periods])
        if not isinstance(resale, str):
            if not 0 < resale < 1:
                return np.full(periods, resale)
            if price < _SMALL_PRICE:
                raise ConfigError(
                    f"{key} is {resale:g}, which could be a value or a yearly loss. Write a loss "
                    f"like {100 * resale:g}%/year, and values as a list."
                )
        if self.year is None:
            raise ConfigError(
                f"{key} is a yearly loss, but nothing says how much a machine is used in a year. "
                "Give usage, such as 2000 h/year, or list the resale values."
            )
        loss = yearly_loss(resale) if isinstance(resale, str) else resale
        return np.asarray(price * (1 - loss) ** (np.arange(1, periods + 1) * self.step / self.year))


def _listed_step(units: Units) -> float:
    """The period of a listed running cost: one calendar unit, or else a year of use."""
    year = units.year(dated=False)
    if year is None:
        raise ConfigError(
            f"The unit is {words.quoted(units.unit or '')}, so it isn't clear how long each value "
            "of machine.running lasts. Give that as machine.step. For yearly values, give usage, "
            "such as 2000 h/year, or set unit=year."
        )
    return 1.0 if Units(units.unit).year(dated=False) else year
