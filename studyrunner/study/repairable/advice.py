"""Whether to overhaul, how often, and at what cost."""

import math
from dataclasses import dataclass
from functools import cached_property

from studyrunner import words
from studyrunner.config.study import Study
from studyrunner.data.logs import RepairLog
from studyrunner.life.recurrent.power_law import PowerLaw
from studyrunner.policy.overhaul import Overhauls
from studyrunner.study.cache import Cache
from studyrunner.study.repairable.nhpp_fit import Fitted
from studyrunner.study.repairable.validation import costs_of


@dataclass(frozen=True, eq=False)
class Advice:
    study: Study
    unit: str | None
    model: Overhauls
    fitted: Fitted | None
    """The fit to the log; None if the power law's parameters are given."""

    @classmethod
    def of(cls, study: Study, cache: Cache, log: RepairLog | None, unit: str | None) -> "Advice":
        costs, params = costs_of(study), study.settings.params
        if log is None:
            return cls(study, unit, Overhauls(PowerLaw(**params), *costs), None)
        held = params.get("shape")
        fitted = cache.remember("fit", (log, held), lambda: Fitted.of(log, held))
        return cls(study, unit, Overhauls(fitted.law, *costs), fitted)

    @cached_property
    def interval(self) -> float:
        """The recommended overhaul interval; inf for no overhauls.

        A shape that is just above 1 by chance also gives an optimum, far beyond the data. So
        without a significant trend or a given shape, an optimum beyond the observed ages is
        ignored.
        """
        best, fitted = float(self.model.best_interval), self.fitted
        if fitted is None:
            return best
        groundless = fitted.trend.direction == "none" and fitted.held is None
        if fitted.trend.direction == "improving" or (groundless and best > fitted.repairs.oldest):
            return math.inf
        return best

    @property
    def overhauls(self) -> bool:
        return math.isfinite(self.interval)

    @property
    def action(self) -> str:
        return "overhaul" if self.overhauls else "run_to_failure"

    @property
    def cost(self) -> float:
        """The cost per unit of time for one machine that follows the advice.

        Without overhauls, a changing failure intensity has no long-run cost rate. The average over
        the log is then used, or NaN if there is no log.
        """
        model = self.model
        if self.overhauls:
            return float(model.cost(self.interval))
        if self.fitted is None:
            return model.repair_cost / model.law.scale if model.law.shape == 1 else math.nan
        repairs = self.fitted.repairs
        return model.repair_cost * repairs.failures / float((repairs.end - repairs.start).sum())

    @property
    def saving_vs_current(self) -> float | None:
        """The share of the cost saved against `current_interval`; None if that isn't given.

        NaN if the two costs aren't comparable, because they cover different ranges of age.
        """
        if (current := self.study.settings.current_interval) is None:
            return None
        if self.fitted and (not self.overhauls or self.current_is_unseen):
            return math.nan
        return 1 - self.cost / float(self.model.cost(current))

    @property
    def current_is_unseen(self) -> bool:
        """Whether `current_interval` is well beyond the oldest observed age.

        There is a margin of 20%, because overhauls are seldom done exactly on time.
        """
        current = self.study.settings.current_interval
        return bool(current and self.fitted and current > 1.2 * self.fitted.repairs.oldest)

    def age(self, value: float) -> str:
        return words.age(value, self.unit, 3)

    @property
    def reason(self) -> str:
        law, fitted = self.model.law, self.fitted
        if self.overhauls:
            return (
                f"The fitted rate of failure (Crow-AMSAA) rises with age, and from an age of "
                f"{self.age(self.interval)}, repairs come to cost more than starting again."
            )
        if law.shape < 1 if fitted is None else fitted.trend.direction == "improving":
            return (
                "Failures get rarer with age, so an overhaul would only bring the early ones back."
            )
        if fitted is None:
            return "The rate of failure is constant, so an overhaul would prevent nothing."
        return (
            f"Up to {self.age(fitted.repairs.oldest)}, the oldest age observed, the log shows no "
            "rise in the rate of failure that would pay for an overhaul."
        )
