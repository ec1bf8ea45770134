"""Periodic control of a vehicle: the expected cost of each check, in each stage of life."""

from collections.abc import Iterator, Sequence

import numpy as np

from studyrunner import words
from studyrunner.config.catalog import Catalog
from studyrunner.config.schema.schema import Control
from studyrunner.config.schema.values import TableFile
from studyrunner.config.study import Study
from studyrunner.errors import ConfigError, Notice
from studyrunner.policy import periodic_control as model
from studyrunner.study.analysis import Analysis
from studyrunner.study.cache import Cache, Progress
from studyrunner.study.control.calibration import Stage, calibrate
from studyrunner.study.control.result import CheckCost, ControlResult, StageResult
from studyrunner.study.findings import Findings
from studyrunner.study.records import Record, as_columns, as_json, heading

_P_DIFFERS = 0.05
_CALIBRATION_KEYS = {"records", "stages", "tau_from", "tau_step", *TableFile.model_fields}


class ControlFindings(Findings):
    """The findings of periodic control. The page needs only the result and checks.csv."""


class ControlAnalysis(Analysis):
    keys = frozenset({"control"})
    main_file = "control.records"

    def run(self, study: Study, cache: Cache, catalog: Catalog, progress: Progress) -> Findings:
        return _findings(study, cache)

    def sweep_row(self, study: Study, cache: Cache) -> Record:
        result = _findings(study, cache).result
        costs = {f"{cause}_cost": cost for cause, cost in result["costs"].items()}
        totals = {key: result[key] for key in ("total_cost", "years", "yearly_cost")}
        return {**totals, **costs, "warnings": result["warnings"]}


def _findings(study: Study, cache: Cache) -> Findings:
    control = study.settings.control
    if control is None:
        raise ConfigError(
            "analysis=periodic_control needs the section control. Start from component=car_fleet, "
            "and override its keys."
        )
    inputs = control.model_dump_json(include=_CALIBRATION_KEYS)
    life, notices = cache.remember("control", inputs, lambda: calibrate(control, cache))
    counts = np.sum([stage.counts or (0, 0, 0, 0) for stage in life], axis=0)
    measured = model.share_right(counts) if counts.any() else None
    right = control.p if isinstance(control.p, float) else measured
    if right is None:
        raise ConfigError(
            "control.p is missing. Give the chance of a right diagnosis, or outcomes to find it "
            "from: control.records, or the counts of each stage."
        )
    shop = model.Workshop(
        control.t_ptc,
        control.t_rc,
        control.c_ptc,
        control.c_rc,
        control.c_inl,
        control.c_i,
        control.C_ps,
    )
    stages, checks = zip(*(_costed(s, shop, right, control) for s in life), strict=True)
    costs = {cause: sum(stage.costs[cause] for stage in stages) for cause in stages[0].costs}
    sound, faulty = sum(
        shop.costs(np.array([0.0, 1.0]), right, control.equation).values(), np.zeros(2)
    )
    years = sum(len(stage.tau) for stage in life) / control.checks_per_year
    result = ControlResult(
        total_cost=sum(costs.values()),
        years=years,
        yearly_cost=sum(costs.values()) / years,
        costs=costs,
        check_cost=CheckCost(fixed=sound, per_defect=faulty - sound),
        equation=control.equation,
        p=right,
        p_from_counts=measured,
        stages=list(stages),
        warnings=[*notices, *_warnings(stages, right, measured, control)],
    )
    record = heading(study.settings.name, study.settings.unit, "periodic_control") | as_json(result)
    flat = [
        {key: value for key, value in stage.items() if not isinstance(value, dict)}
        | {f"{cause}_cost": value for cause, value in stage["costs"].items()}
        for stage in record["stages"]
    ]
    by_check = {key: np.concatenate([each[key] for each in checks]) for key in checks[0]}
    return ControlFindings(record, {"stages": as_columns(flat), "checks": by_check})


def _costed(
    stage: Stage, shop: model.Workshop, right: float, control: Control
) -> tuple[StageResult, Record]:
    """One stage's result, and the stage's columns of checks.csv."""
    intensity = model.defect_intensity(stage.tau, stage.rate, stage.shape)
    defect = np.minimum(intensity, 1.0)
    causes, outcomes = shop.costs(defect, right, control.equation), model.outcomes(defect, right)
    each = np.sum(list(causes.values()), axis=0)
    waiting = control.T_d * control.c_inl * len(each) / control.checks_per_year
    result = StageResult(
        name=stage.name,
        checks=len(each),
        rate=stage.rate,
        beta=stage.shape,
        source=stage.source,
        counted=sum(stage.counts) if stage.counts else None,
        capped=int((intensity > 1).sum()),
        first_capped=int((intensity > 1).argmax()) + 1 if (intensity > 1).any() else None,
        first_check=each[0],
        last_check=each[-1],
        outcomes={name: chance.sum() for name, chance in outcomes.items()},
        costs={cause: cost.sum() for cause, cost in causes.items()} | {"waiting": waiting},
        total=each.sum() + waiting,
    )
    columns = {
        "stage": np.full(len(each), stage.name, dtype=object),
        "check": stage.number.astype(int),
        "year": stage.number / control.checks_per_year,
        "tau": stage.tau,
        "defect": defect,
        **outcomes,
        **{f"{cause}_cost": cost for cause, cost in causes.items()},
        "cost": each,
    }
    return result, columns


def _warnings(
    stages: Sequence[StageResult], right: float, measured: float | None, control: Control
) -> Iterator[Notice]:
    for stage in stages:
        if stage.capped:
            yield Notice(
                "probability_capped",
                f"In the stage '{stage.name}' the chance of a defect passes 1 at "
                f"{words.counted(stage.capped, 'check')}, the first being its check "
                f"{stage.first_capped}. It is capped at 1 there.",
            )
    if measured is not None and abs(measured - right) > _P_DIFFERS:
        source = "records" if control.records else "stages' counts"
        yield Notice(
            "p_differs",
            f"control.p is {right:g}, but the {source} show {measured:.3f}. Set control.p=counts "
            "to use that.",
        )
