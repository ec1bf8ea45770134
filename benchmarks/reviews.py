"""Reviews of simulated plants a year after their study: false alarms, and changes detected."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special

import studyrunner
from benchmarks.plant_simulator import START, YEAR, Design, simulate_plant
from benchmarks.timing import Row

HEADERS = ("Plants", "Measure", "Result", "Target")
PLANTS, MOST_FALSE_ALARMS = 3, 0.10
QUICK = {"output": {"report": False}, "uncertainty": {"samples": 0}}  # neither affects a review
STUDIED, COSTS = 4 * YEAR, {"Ck": 5000, "Cp": 1000}
_COST_SPREAD = 0.6  # of the logarithm of a job's cost


@dataclass(frozen=True)
class Scenario:
    """Weibull parts are run to failure for four years. The advice is then followed for one."""

    units: int
    components: int = 60
    hazard: float = 1.0
    """The factor on the failure rate in the last year."""
    price: float = 1.0
    """The factor on a failure's cost in the last year."""
    follows: bool = True


def measure() -> Iterator[Row]:
    for design in (
        Design("Whole plants"),
        Design("Other families, late PMs", mixed=True, slip=0.3),
        Design("Hidden wear-out", hidden=True),
        Design("Added assets, no units", added=0.2, gives_units=False, gives_intervals=False),
    ):
        yield from _false_alarms(design.name, [_plant(design, seed) for seed in range(PLANTS)])
    for units in (4, 15, 60):
        name = f"Advice followed, {units} units"
        yield from _false_alarms(name, reviews := _reviews(Scenario(units)))
        costs = [
            any(cost.verdict in ("higher", "lower") for cost in each.costs.values())
            for review in reviews
            for each in review.components
        ]
        yield _at_most(name, "False alarms on costs", costs)
    yield from _power(
        [r for units in (4, 15, 60) for r in _reviews(Scenario(units, hazard=2, price=2))]
    )


def _power(reviews: list[studyrunner.Result]) -> Iterator[Row]:
    name = "Failure rate and Ck doubled"
    found = [each for review in reviews for each in review.components if each.verdict]
    for least, most in ((0, 3), (3, 10), (10, 20), (20, np.inf)):
        hits = [each.verdict == "higher" for each in found if least <= each.expected < most]
        size = f"{least} to {most}" if np.isfinite(most) else f"{least} or more"
        yield name, f"Found, with {size} expected", f"{np.mean(hits):.0%} of {len(hits)}", "", True
    totals = sum(review.total.verdict == "higher" for review in reviews)
    yield name, "Found in the total", f"{totals} of {len(reviews)}", "all", totals == len(reviews)
    hits = [
        c.costs.Ck.verdict == "higher" for c in found if "Ck" in c.costs and c.costs.Ck.jobs >= 10
    ]
    yield name, "Cost found, with 10 or more jobs", f"{np.mean(hits):.0%} of {len(hits)}", "", True


def _false_alarms(name: str, reviews: list[studyrunner.Result]) -> Iterator[Row]:
    found = [each for review in reviews for each in review.components if each.verdict]
    yield _at_most(name, "False alarms", [each.verdict != "as_expected" for each in found])
    ranges = [each.ratio_range for each in found if each.ratio_range]
    share = np.mean([not low <= 1 <= high for low, high in ranges])
    yield name, "Ratio's interval excludes 1", f"{share:.1%}", "", True
    totals = sum(review.total.verdict != "as_expected" for review in reviews)
    ratios = ", ".join(f"{review.total.ratio:.2f}" for review in reviews)
    yield name, "Totals with an alarm", f"{totals} of {len(reviews)}; ratios {ratios}", "", True


def _at_most(name: str, measured: str, alarms: list[bool]) -> Row:
    share, target = float(np.mean(alarms)), f"at most {MOST_FALSE_ALARMS:.0%}"
    return name, measured, f"{share:.1%} of {len(alarms)}", target, share <= MOST_FALSE_ALARMS


def _plant(design: Design, seed: int) -> studyrunner.Result:
    """The last year of a plant's log, against the study of the years before."""
    plant = simulate_plant(design, seed)
    end = plant.end - pd.Timedelta(days=365)
    data = {"path": plant.log[plant.log["date"] <= end], "group": "component", "end": str(end)}
    with tempfile.TemporaryDirectory() as scratch:
        study = studyrunner.run(data=data, fleet={"costs": plant.costs}, **QUICK)
        folder = study.save(Path(scratch, "study"))
        return studyrunner.review(folder, plant.log, data={"end": str(plant.end)})


def _reviews(scenario: Scenario) -> list[studyrunner.Result]:
    with tempfile.TemporaryDirectory() as scratch:
        return [simulated_review(scenario, seed, Path(scratch)) for seed in range(PLANTS)]


def simulated_review(scenario: Scenario, seed: int, scratch: Path) -> studyrunner.Result:
    rng, rows, parts = np.random.default_rng(seed), [], {}

    def record(asset: int, name: str, day: float, failed: bool, price: float) -> None:
        cost = price * COSTS["Ck" if failed else "Cp"]
        cost *= rng.lognormal(-(_COST_SPREAD**2) / 2, _COST_SPREAD)
        date = START + pd.Timedelta(minutes=round(day * 24 * 60))
        rows.append((f"M{asset:02}", name, date, "failure" if failed else "PM", round(cost)))

    def export() -> pd.DataFrame:
        return pd.DataFrame(rows, columns=["asset", "component", "date", "event", "cost"])

    for number in range(scenario.components):
        name, shape = f"part {number:03}", rng.uniform(1, 3.5)
        scale = YEAR * rng.uniform(0.7, 2) / special.gamma(1 + 1 / shape)
        for asset in range(scenario.units):
            fitted = -scale * rng.uniform(6, 10)
            while (day := fitted + scale * rng.weibull(shape)) < STUDIED:
                fitted = day
                if day > 0:
                    record(asset, name, day, True, 1.0)
            parts[name, asset] = (shape, scale, fitted)
    ends = [str(START + pd.Timedelta(days=day)) for day in (STUDIED, STUDIED + YEAR)]
    data = {"path": export(), "group": "component", "end": ends[0]}
    study = studyrunner.run(data=data, **QUICK, units=scenario.units, **COSTS)
    advised = {c.name: c.recommendation and c.recommendation.interval for c in study.components}
    for (name, asset), (shape, scale, fitted) in parts.items():
        day, interval = STUDIED, (scenario.follows and advised.get(name)) or np.inf
        while True:
            hazard = ((day - fitted) / scale) ** shape + rng.exponential() / scenario.hazard
            fails, due = fitted + scale * hazard ** (1 / shape), max(fitted + interval, day + 1)
            if (day := min(fails, due)) > STUDIED + YEAR:
                break
            record(asset, name, day, fails < due, scenario.price if fails < due else 1.0)
            fitted = day
    folder = study.save(scratch / f"study {seed}")
    return studyrunner.review(folder, export(), data={"end": ends[1]})
