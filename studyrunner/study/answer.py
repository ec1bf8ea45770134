"""The core of one part's study: its life, its optima and the choice. A sweep point is only this."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from studyrunner.config.study import Study
from studyrunner.life.data import LifeData
from studyrunner.life.fit import Fitted
from studyrunner.policy.model import Model
from studyrunner.policy.optimum import can_run_to_failure
from studyrunner.study.choice import Decision, decide
from studyrunner.study.outcome import Record
from studyrunner.study.problem import Problem
from studyrunner.study.stages import Stages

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
class Answer:
    study: Study
    problem: Problem
    decision: Decision
    fitted: Fitted | None = None
    unit: str | None = None

    @classmethod
    def of(cls, study: Study, stages: Stages, data: LifeData | None, unit: str | None) -> "Answer":
        life, fitted = stages.life(study, data)
        problem = stages.problem(study, life)
        return cls(study, problem, decide(problem, study.scheme), fitted, unit)

    def instead(self, study: Study | None = None, fitted: Fitted | None = None) -> "Answer":
        """The answer with another study's settings, or another fit."""
        study = study or self.study
        problem = Problem.of(study, fitted.life if fitted else self.model.life)
        return Answer(
            study, problem, decide(problem, study.scheme), fitted or self.fitted, self.unit
        )

    @property
    def model(self) -> Model:
        return self.problem.model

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
        found = self.problem.optima.get(criterion)
        return (found and found.interval.item()) or np.nan

    def saving(self, cost: float | None) -> float | None:
        """The share of the cost of running to failure that is saved."""
        baseline = self.run_to_failure["cost"]
        if cost == baseline:
            return 0.0
        comparable = baseline > 0 and can_run_to_failure(self.model)
        return 1 - cost / baseline if comparable and cost is not None else None

    def recommendation(self) -> Record:
        cost, current = self.decision.value("cost"), self.study.settings.current_interval
        advice: Record = {
            "action": self.action,
            "interval": self.decision.interval,
            "cost": cost,
            "availability": self.decision.value("availability"),
            "reliability": self.decision.value("reliability"),
            "saving": self.saving(cost),
        }
        if current:
            today = self.model.cost(np.array([[current]])).item()
            advice["saving_vs_current"] = 1 - cost / today if cost is not None and today else None
        return advice

    def summary(self) -> Record:
        """Its row in summary.csv."""
        optima = {f"{name}_optimum": self.optimum(name) for name in ("cost", "availability")}
        known = self.recommendation() | optima
        row: Record = {key: known[key] for key in SUMMARY}
        if self.fitted and self.fitted.distribution != self.study.choices["distribution"].name:
            row["family"] = self.fitted.distribution  # what `auto` chose
        row |= self.model.life.params
        return row | {key: value for key, value in known.items() if key == "saving_vs_current"}
