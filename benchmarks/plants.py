"""What the plan for a whole plant costs, and whether its claims and its forecast hold."""

import json
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.plant_simulator import Design, Plant, simulate_plant
from benchmarks.timing import CHECKOUT, STUDYRUNNER, Row, checkout_of, process

HEADERS = (
    *("Plants", "Today", "Commit 0a4f100", "Our plan", "Target"),
    *("Claimed over true saving", "Target", "Saving covered", "Forecast covered", "False alarms"),
)
RELEASE, PLANTS = "0a4f100", 10
HONEST, COVERED = (0.8, 1.25), (0.85, 0.95)
WEIBULL = Design("Weibull lives")
# Each has the most that the plan may cost above perfect knowledge; None: less than the release's.
TARGETS = {
    WEIBULL: 0.10,
    Design("Little wear", no_wear=0.7, shape=1.5): 0.11,
    Design("Strong wear", no_wear=0.1, shape=3.5): 0.14,
    Design("Mixed families", mixed=True): 0.13,
    Design("Sharp wear-out that a PM hides", hidden=True): 0.19,
    replace(WEIBULL, name="PMs up to 40% late", slip=0.4): None,
    replace(WEIBULL, name="`units` not given", gives_units=False): None,
    replace(WEIBULL, name="`current_interval` not given", gives_intervals=False): None,
    replace(WEIBULL, name="40% of the assets added during the log", added=0.4): None,
}


@dataclass(frozen=True)
class Outcome:
    """True costs per day, and what the study said."""

    least: float
    today: float
    planned: float
    claimed: float = np.nan
    saving_covered: bool = False
    forecast_covered: bool = False
    alarms: float = 0.0


def measure() -> Iterator[Row]:
    covered = []
    with checkout_of(RELEASE) as release, ProcessPoolExecutor() as pool:
        for number, (design, target) in enumerate(TARGETS.items()):
            seeds = range(100 * number, 100 * number + PLANTS)
            ours = list(pool.map(partial(outcome, design, CHECKOUT), seeds))
            compared = seeds if design == WEIBULL or not target else ()
            theirs = list(pool.map(partial(outcome, design, release), compared))
            yield row(design, target, ours, theirs)
            covered += [each.forecast_covered for each in ours]
    share = float(np.mean(covered))
    blank = [""] * (len(HEADERS) - 3)
    met = COVERED[0] <= share <= COVERED[1]
    yield f"All {len(covered)}", *blank, f"{share:.0%}; target 85% to 95%", "", met


def row(design: Design, target: float | None, ours: list[Outcome], theirs: list[Outcome]) -> Row:
    today = np.mean([each.today / each.least - 1 for each in ours])
    plan = np.mean([each.planned / each.least - 1 for each in ours])
    before = np.mean([each.planned / each.least - 1 for each in theirs]) if theirs else None
    claim = sum(o.claimed for o in ours) / sum(o.today - o.planned for o in ours)
    honest = (0, 1.6) if design.hidden else HONEST
    met = plan <= target and honest[0] <= claim <= honest[1] if target else plan < before
    return (
        *(design.name, f"{today:.1%}", f"{before:.1%}" if theirs else "", f"{plan:.1%}"),
        *(f"{target:.0%}" if target else "below that commit", f"{claim:.2f}"),
        "none" if not target else "at most 1.6" if design.hidden else "0.8 to 1.25",
        f"{sum(o.saving_covered for o in ours)} of {len(ours)}",
        f"{sum(o.forecast_covered for o in ours)} of {len(ours)}",
        f"{np.mean([o.alarms for o in ours]):.1%}",
        bool(met),
    )


def outcome(design: Design, source: Path, seed: int, *keys: str) -> Outcome:
    """A component that gets no answer, or isn't in the log, stays as it is today."""
    plant = simulate_plant(design, seed)
    result = study(plant, source, *keys)
    advice = {c["name"]: c["recommendation"] for c in result["components"] if c["recommendation"]}
    least = sum(part.least_cost for part in plant.components)
    today = sum(part.cost(part.interval, design.slip) for part in plant.components)
    planned = 0.0
    for part in plant.components:
        interval = advice[part.name]["interval"] or np.inf if part.name in advice else part.interval
        planned += part.cost(interval, design.slip)
    if "cost_today" not in (total := result["total"]):
        return Outcome(least, today, planned)
    saving, forecast = (
        total["saving_rate_vs_today_range"],
        result["plan"]["total"]["failures_range"],
    )
    return Outcome(
        *(least, today, planned, total["saving_rate_vs_today"]),
        saving[0] <= today - planned <= saving[1],
        forecast[0] <= sum(plant.next_year.values()) <= forecast[1],
        np.mean(["contradicts_log" in each["doubts"] for each in advice.values()]),
    )


def study(plant: Plant, source: Path, *keys: str) -> dict:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        plant.log.to_csv(folder / "log.csv", index=False)
        plant.costs.to_csv(folder / "costs.csv", index=False)
        words = ["log.csv", "data.group=component", f"data.end={plant.end:%Y-%m-%d}", *keys]
        words += ["fleet.costs=costs.csv", "plan.follow=current", "output.report=false"]
        process([*STUDYRUNNER, *words, "output.dir=out"], folder, source)
        return json.loads((folder / "out/result.json").read_text())
