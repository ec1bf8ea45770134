"""The core of one part's study: its life, its optima and the choice. A sweep point is only this."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from studyrunner.config.study import Study
from studyrunner.life.data import LifeData
from studyrunner.life.fit import Fitted
from studyrunner.policy.model import Model
from studyrunner.policy.optimum import can_run_to_failure
from studyrunner.study.cache import Cache
from studyrunner.study.part.decide import Decision, decide
from studyrunner.study.part.life import life_of
from studyrunner.study.part.search import IntervalSearch, remembered_search
from studyrunner.study.records import Record

SUMMARY = (
    "action",
    "interval",
    "cost",
    "availability",
    "saving",
    "cost_optimum",
    "availability_optimum",
)


@dataclass(frozen=True, eq=False)
class Advice:
    study: Study
    search: IntervalSearch
    decision: Decision
    fitted: Fitted | None = None
    unit: str | None = None

    @classmethod
    def of(cls, study: Study, cache: Cache, data: LifeData | None, unit: str | None) -> "Advice":
        life, fitted = life_of(study, cache, data)
        search = remembered_search(study, cache, life)
        return cls(study, search, decide(search, study.scheme), fitted, unit)

    def instead(self, study: Study | None = None, fitted: Fitted | None = None) -> "Advice":
        """The advice with another study's settings, or another fit."""
        study = study or self.study
        search = IntervalSearch.of(study, fitted.life if fitted else self.model.life)
        return Advice(study, search, decide(search, study.scheme), fitted or self.fitted, self.unit)

    @property
    def model(self) -> Model:
        return self.search.model

    @property
    def action(self) -> str:
        interval = self.decision.interval
        if np.isnan(interval):
            return "infeasible"
        return "run_to_failure" if np.isinf(interval) else self.model.action

    @cached_property
    def run_to_failure(self) -> dict[str, float]:
        return {name: column.item() for name, column in self.model.run_to_failure.items()}

    def optimum(self, criterion: str) -> float:
        """inf if running to failure is best; NaN if there is no optimum, or no such criterion."""
        found = self.search.optima.get(criterion)
        return (found and found.interval.item()) or np.nan

    def saving_at(self, cost: float | None) -> float | None:
        """The share of the cost of running to failure that is saved."""
        baseline = self.run_to_failure["cost"]
        if cost == baseline:
            return 0.0
        comparable = baseline > 0 and can_run_to_failure(self.model)
        return 1 - cost / baseline if comparable and cost is not None else None

    @property
    def cost(self) -> float | None:
        return self.decision.value("cost")

    @property
    def saving(self) -> float | None:
        return self.saving_at(self.cost)

    @property
    def saving_vs_current(self) -> float | None:
        """None without a current interval, and NaN if it can't be told."""
        if not (current := self.study.settings.current_interval):
            return None
        today = self.model.cost(np.array([[current]])).item()
        return 1 - self.cost / today if self.cost is not None and today else np.nan

    def summary(self) -> Record:
        """Its row in summary.csv."""
        values = (self.action, self.decision.interval, self.cost)
        others = (self.decision.value("availability"), self.saving)
        optima = (self.optimum("cost"), self.optimum("availability"))
        row: Record = dict(zip(SUMMARY, (*values, *others, *optima), strict=True))
        if self.fitted and self.fitted.distribution != self.study.options["distribution"].name:
            row["family"] = self.fitted.distribution  # what `auto` chose
        row |= self.model.life.params
        if (saving := self.saving_vs_current) is not None:
            row["saving_vs_current"] = saving
        return row
