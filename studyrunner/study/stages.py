"""The costly steps of a study, each remembered for as long as its inputs stay the same."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from studyrunner.config.files import Files
from studyrunner.config.schema import TableFile
from studyrunner.config.study import Study
from studyrunner.data.headers import unit_of
from studyrunner.data.options import DataOptions
from studyrunner.data.reading import read_lives
from studyrunner.data.result import Reading
from studyrunner.data.table import Table, read_table
from studyrunner.errors import Notice, StudyError
from studyrunner.life.data import LifeData
from studyrunner.life.distribution import Lifetime
from studyrunner.life.fit import Fitted, fit_life
from studyrunner.life.regression import LifeTable
from studyrunner.policy.model import Model
from studyrunner.policy.optimum import (
    Optimum,
    availability_optimum,
    can_run_to_failure,
    cost_optimum,
)
from studyrunner.study.problem import Problem

T = TypeVar("T")
_MOST_REMEMBERED = {"reading": 16, "table": 16, "fit": 512, "problem": 2048}
_MOST_KEPT_CANDIDATES = 2000  # for each remembered problem
_MOST_OTHERS = 50_000


class Stages:
    def __init__(self, files: Files) -> None:
        self._files = files
        self._memory: dict[str, OrderedDict[Hashable, Any]] = {}

    def remember(self, stage: str, inputs: Hashable, compute: Callable[[], T]) -> T:
        """An error is remembered too, so that a sweep doesn't read a bad file at every point."""
        memory = self._memory.setdefault(stage, OrderedDict())
        if inputs in memory:
            memory.move_to_end(inputs)
        else:
            try:
                memory[inputs] = compute()
            except StudyError as error:
                memory[inputs] = error
            if len(memory) > _MOST_REMEMBERED.get(stage, _MOST_OTHERS):
                memory.popitem(last=False)
        found: T = memory[inputs]
        if isinstance(found, StudyError):
            raise found.with_traceback(None)
        return found

    def reading(self, study: Study) -> Reading | None:
        """With each group's rows in canonical order, so that no result depends on the file's."""
        data, unit = study.settings.data, study.settings.unit
        if data is None:
            return None

        def read() -> Reading:
            options = DataOptions(**data.model_dump(exclude={"path", "failure_log"}))
            log = self._files[data.failure_log] if data.failure_log else None
            found = read_lives(self._files[data.path], options, failure_log=log, unit=unit)
            groups = {name: lives.canonical() for name, lives in found.groups.items()}
            return replace(
                found, groups=groups, notices=[*found.notices, *_clash(unit, found.unit)]
            )

        return self.remember("reading", (data, unit), read)

    def table(self, place: str, how: TableFile, section: str) -> Table:
        def read() -> Table:
            return read_table(
                self._files[place],
                sheet=how.sheet,
                decimal=how.decimal,
                encoding=how.encoding,
                section=section,
            )

        return self.remember("table", (place, how.sheet, how.decimal, how.encoding), read)

    def life(self, study: Study, data: LifeData | None) -> tuple[Lifetime, Fitted | None]:
        family, method = study.choices["distribution"], study.choices["fit"]
        params = study.settings.params

        def fit() -> tuple[Lifetime, Fitted | None]:
            if data is None:
                return Lifetime.of(family.strategy, params), None
            if isinstance(method.strategy, LifeTable):
                method.strategy.check_start(data)
            fitted = fit_life(
                data, family.name, family.strategy, method.name, method.strategy, params
            )
            return fitted.life, fitted

        return self.remember("fit", (data, family, method, *params.items()), fit)

    def problem(self, study: Study, life: Lifetime) -> Problem:
        given = study.settings.candidates

        def pose() -> Problem:
            return Problem.of(study, life, partial(self._optima, study))

        if given and given.step and (given.stop or np.inf) > given.step * _MOST_KEPT_CANDIDATES:
            return pose()
        models = (life, study.choices["cost"], study.choices["availability"], study.costs)
        inputs = (*models, study.downtime, study.criteria, given, study.settings.constraints)
        return self.remember("problem", inputs, pose)

    def _optima(self, study: Study, model: Model) -> dict[str, Optimum]:
        shared = (model.life, study.choices["cost"])
        found = {"cost": self.remember("cost", (*shared, model.costs), lambda: cost_optimum(model))}
        if model.downtime is not None:
            may_fail = can_run_to_failure(model)
            inputs = (*shared, study.choices["availability"], model.downtime, may_fail)
            found["availability"] = self.remember(
                "availability", inputs, lambda: availability_optimum(model)
            )
        return found


def _clash(unit: str | None, in_data: str | None) -> list[Notice]:
    named = unit and unit_of(f"time ({unit})")
    if not named or not in_data or named == in_data:
        return []
    text = (
        f"The study's unit is {unit}, but the data's header says {in_data}. Nothing is converted:"
    )
    return [Notice("unit_mismatch", f"{text} give every time in one unit.")]
