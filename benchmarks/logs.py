"""Advice from maintenance logs: a plan priced on other machines, and false alarms of a trend."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import studyrunner
from benchmarks.timing import Row
from studyrunner.data.options import DataOptions
from studyrunner.data.reader import read_lives
from studyrunner.data.tables import Source
from studyrunner.life.recurrent.renewal_trend import trend_of

HEADERS = ("Work", "Result", "Target")
COSTS = {"Ck": 5, "Cp": 1}
LOGS = 1000
# Machines, years observed in scales of the life, the Weibull's shape, and the age of planned work.
PLANTS = [
    (1, 20, 3, np.inf),
    (5, 5, 2, np.inf),
    (100, 2, 3, np.inf),
    (20, 4, 3, 0.8),
    (20, 4, 1.2, np.inf),
]


def measure() -> Iterator[Row]:
    if folder := os.environ.get("PDM_FOLDER"):
        yield from _held_out(Path(folder))
        yield from _forecast(Path(folder))
    for machines, span, shape, planned in PLANTS:
        alarms = np.mean([_alarm(machines, span, shape, planned, seed) for seed in range(LOGS)])
        work = f"Trend warnings on renewals: machines {machines}, observed {span}, shape {shape}"
        work += f", replaced at {planned}" * bool(np.isfinite(planned))
        yield work, f"{alarms:.1%}", "at most 5%", bool(alarms <= 0.05)


def _held_out(folder: Path) -> Iterator[Row]:
    """Microsoft's sample: planned on the odd machines and priced on the even, and the reverse."""
    data = {"failure_log": folder / "PdM_failures.csv", "start": "2015-01-01"}
    data |= {"asset": "machineID", "group": "comp"}
    with tempfile.TemporaryDirectory() as scratch:
        whole = studyrunner.run(
            folder / "PdM_maint.csv", data=data, output={"report": False}, **COSTS
        )
        lives = pd.read_csv(whole.save(scratch) / "lives.csv")
    for name, parity in (("odd", 1), ("even", 0)):
        paid, claimed = {"weibull": 0.0, "adaptive": 0.0}, 0.0
        for _, own in lives.groupby("component"):
            planning = own.asset % 2 == parity
            for distribution in paid:
                table = own.loc[planning, ["time", "status", "entry"]]
                advice = studyrunner.run(
                    data=table, distribution=distribution, **COSTS
                ).recommendation
                paid[distribution] += kaplan_meier_cost(own[~planning], advice.interval or np.inf)
            claimed += advice.cost
        less, off = 1 - paid["adaptive"] / paid["weibull"], claimed / paid["adaptive"] - 1
        work = f"Planned on the {name} machines:"
        yield f"{work} cost below one Weibull's plan", f"{less:.1%}", "at least 15%", less >= 0.15
        yield f"{work} error of the claimed cost", f"{off:+.1%}", "within 10%", abs(off) <= 0.1


def _forecast(folder: Path) -> Iterator[Row]:
    """From the first half of 2015, with removals as the plant made them, for the second."""
    data = {"failure_log": folder / "PdM_failures.csv", "start": "2015-01-01", "end": "2015-07-01"}
    data |= {"asset": "machineID", "group": "comp"}
    plan = {"horizon": "6 months", "follow": "current"}
    total = studyrunner.run(folder / "PdM_maint.csv", data=data, plan=plan, **COSTS)["plan"][
        "total"
    ]
    logs = [
        pd.read_csv(folder / f"PdM_{name}.csv", parse_dates=["datetime"])
        for name in ("failures", "maint")
    ]
    failures = logs[0].rename(columns={"failure": "comp"})
    start = pd.Timestamp(data["end"])
    for key, rows in (("failures", failures), ("replacements", pd.concat([failures, logs[1]]))):
        since = (rows.drop_duplicates().datetime - start) / pd.Timedelta(days=1)
        seen, (low, high) = since.between(0, total["end"], "right").sum(), total[f"{key}_range"]
        found = f"{total[key]:,.0f} ({low:,.0f} to {high:,.0f}); there were {seen:,}"
        yield f"Forecast on 2015-07-01 for six months: {key}", found, "none", True


def kaplan_meier_cost(lives: pd.DataFrame, interval: float) -> float:
    failed, surviving, served, since = lives.status == "failed", 1.0, 0.0, 0.0
    for age in np.unique(lives.time[failed & (lives.time <= interval)]):
        served, since = served + surviving * (age - since), age
        at_risk = ((lives.entry < age) & (lives.time >= age)).sum()
        surviving *= 1 - (failed & (lives.time == age)).sum() / at_risk
    served += surviving * (min(interval, lives.time.max()) - since)
    return float((COSTS["Cp"] * surviving + COSTS["Ck"] * (1 - surviving)) / served)


def _alarm(machines: int, span: float, shape: float, planned: float, seed: int) -> bool:
    rng, lines = np.random.default_rng(seed), ["machine,meter,event"]
    for machine in range(machines):
        lives = rng.weibull(shape, 100)
        events = zip(np.cumsum(np.minimum(lives, planned)), lives < planned, strict=True)
        lines.append(f"M{machine},0,install")
        lines += [
            f"M{machine},{at},{'failure' if bad else 'PM'}" for at, bad in events if at < span
        ]
    options = DataOptions(meter="meter", end=str(span))
    history = read_lives(Source("log.csv", "\n".join(lines).encode()), options).contexts[""].history
    assert history is not None
    return trend_of(history).direction != "none"
