"""Periodic control of a vehicle: each check's cost, stage by stage, over its life."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from studyrunner import words
from studyrunner.arrays import FloatArray
from studyrunner.config.schema import Control, TableFile
from studyrunner.config.study import Study
from studyrunner.data.checks import read_checks
from studyrunner.errors import ConfigError, FitError, Notice
from studyrunner.policy import periodic_control as model
from studyrunner.study.outcome import Outcome, Record, as_columns, heading, strict
from studyrunner.study.stages import Stages

_P_DIFFERS = 0.05
_CALIBRATION_KEYS = {"records", "stages", "tau_from", "tau_step", *TableFile.model_fields}


@dataclass(frozen=True)
class _Stage:
    name: str
    number: FloatArray
    """Of each check, since the vehicle was new."""
    tau: FloatArray
    rate: float
    shape: float
    source: str
    counts: tuple[int, ...] | None


def study_control(study: Study, stages: Stages) -> Outcome:
    control = study.settings.control
    if control is None:
        raise ConfigError(
            "analysis=periodic_control needs the section control. Start from component=car_fleet, "
            "and override its keys."
        )
    inputs = control.model_dump_json(include=_CALIBRATION_KEYS)
    life, notices = stages.remember("control", inputs, lambda: _calibrated(control, stages))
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
    records, checks = zip(*(_costed(s, shop, right, control) for s in life), strict=True)
    costs = {cause: sum(r["costs"][cause] for r in records) for cause in records[0]["costs"]}
    sound, faulty = sum(
        shop.costs(np.array([0.0, 1.0]), right, control.equation).values(), np.zeros(2)
    )
    years = sum(len(stage.tau) for stage in life) / control.checks_per_year
    result = heading(study.settings.name, study.settings.unit, "periodic_control") | {
        "total_cost": sum(costs.values()),
        "years": years,
        "yearly_cost": sum(costs.values()) / years,
        "costs": costs,
        "check_cost": {"fixed": sound, "per_defect": faulty - sound},
        "equation": control.equation,
        "p": right,
        "p_from_counts": measured,
        "stages": records,
        "warnings": [*notices, *_cautions(records, right, measured, control)],
    }
    flat = [
        {key: value for key, value in record.items() if not isinstance(value, dict)}
        | {f"{cause}_cost": value for cause, value in record["costs"].items()}
        for record in records
    ]
    by_check = {key: np.concatenate([each[key] for each in checks]) for key in checks[0]}
    return Outcome(
        "periodic_control", strict(result), {"stages": as_columns(flat), "checks": by_check}
    )


def _costed(
    stage: _Stage, shop: model.Workshop, right: float, control: Control
) -> tuple[Record, Record]:
    """The stage's part of the result, and its columns of checks.csv."""
    intensity = model.defect_intensity(stage.tau, stage.rate, stage.shape)
    defect = np.minimum(intensity, 1.0)
    causes, outcomes = shop.costs(defect, right, control.equation), model.outcomes(defect, right)
    each = np.sum(list(causes.values()), axis=0)
    waiting = control.T_d * control.c_inl * len(each) / control.checks_per_year
    record = {
        "name": stage.name,
        "checks": len(each),
        "lambda": stage.rate,
        "beta": stage.shape,
        "source": stage.source,
        "counted": stage.counts and sum(stage.counts),
        "capped": int((intensity > 1).sum()),
        "first_capped": int((intensity > 1).argmax()) + 1 if (intensity > 1).any() else None,
        "first_check": each[0],
        "last_check": each[-1],
        "outcomes": {name: chance.sum() for name, chance in outcomes.items()},
        "costs": {cause: cost.sum() for cause, cost in causes.items()} | {"waiting": waiting},
        "total": each.sum() + waiting,
    }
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
    return record, columns


def _calibrated(control: Control, stages: Stages) -> tuple[list[_Stage], list[Notice]]:
    """Each stage with its λ and β: from the records if there are any, else as given."""
    step, total = control.tau_step, sum(stage.checks for stage in control.stages.values())
    seen = None
    if control.records:
        seen = read_checks(stages.table(control.records, control, "control"), total * step)
    life, notices, before = [], list(seen.notices) if seen else [], 0
    for name, stage in control.stages.items():
        number = before + np.arange(1.0, stage.checks + 1)
        origin = before * step if control.tau_from == "stage" else 0.0
        rate, shape, source, fault = stage.rate, stage.beta, "given", "there are no records"
        counts: tuple[int, ...] | None = stage.counts
        if seen:
            check = np.ceil(seen.age / step - 1e-6)
            rows = (check > before) & (check <= before + stage.checks) & (seen.count > 0)
            outcome, weight = seen.outcome[rows], seen.count[rows]
            counts = tuple(int(n) for n in np.bincount(outcome, weight, len(model.OUTCOMES)))
            tau, group = np.unique(seen.age[rows] - origin, return_inverse=True)
            try:
                if not rows.any():
                    raise FitError("the records have no checks at its ages")
                defects, made = (
                    np.bincount(group, weight * (outcome < 2)),
                    np.bincount(group, weight),
                )
                (rate, shape), source = (
                    model.fit_defects(tau, defects.astype(float), made.astype(float)),
                    "records",
                )
            except FitError as error:
                fault = str(error)
                text = f"The stage '{name}' keeps its given lambda and beta, as {fault}."
                notices.append(Notice("not_calibrated", text))
        if rate is None or shape is None:
            raise ConfigError(
                f"The stage '{name}' can't be calibrated, as {fault}. Give control.stages.{name}."
                "lambda and beta, or more checks in control.records."
            )
        life.append(_Stage(name, number, number * step - origin, rate, shape, source, counts))
        before += stage.checks
    return life, notices


def _cautions(
    records: tuple[Record, ...], right: float, measured: float | None, control: Control
) -> Iterator[Notice]:
    for record in records:
        if record["capped"]:
            yield Notice(
                "probability_capped",
                f"In the stage '{record['name']}' the chance of a defect passes 1 at "
                f"{words.counted(record['capped'], 'check')}, the first being its check "
                f"{record['first_capped']}. It is capped at 1 there.",
            )
    if measured is not None and abs(measured - right) > _P_DIFFERS:
        source = "records" if control.records else "stages' counts"
        yield Notice(
            "p_differs",
            f"control.p is {right:g}, but the {source} show {measured:.3f}. Set control.p=counts "
            "to use that.",
        )
