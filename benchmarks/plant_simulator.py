"""Simulated plants whose life distributions are known, and the true cost of any plan for them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special, stats

from benchmarks.truths import AGES, Floats, Truth, weibull

COMPONENTS, ASSETS, YEAR = 150, 60, 365.25
START = pd.Timestamp("2020-01-01")
_WARM_UP = 6  # mean lives before the log begins, so that the parts then have random ages


@dataclass(frozen=True)
class Design:
    name: str
    no_wear: float = 1 / 3
    """The share of components whose Weibull shape is 0.7 to 1."""
    shape: float = 2.2
    """The median of the other shapes."""
    mixed: bool = False
    """Whether those other lives come from several families."""
    hidden: bool = False
    """Whether a component with a PM has chance failures, and wears out sharply after the PM."""
    slip: float = 0.0
    """The greatest share of its interval by which a PM is late."""
    added: float = 0.0
    """The share of the assets that are installed during the log, without a record of that."""
    gives_units: bool = True
    gives_intervals: bool = True


@dataclass(frozen=True)
class Component:
    name: str
    truth: Truth
    units: int
    planned: float
    ratio: float
    interval: float
    """Today's; inf if it is run to failure."""

    def cost(self, interval: float, slip: float = 0.0) -> float:
        """The true cost per day of all units."""
        ages = interval * (1 + slip * np.linspace(0.05, 0.95, 10))
        lasting = np.interp(ages, AGES, self.truth.reliability).mean()
        served = np.interp(ages, AGES, self.truth.served).mean()
        return float(self.units * self.planned * (lasting + self.ratio * (1 - lasting)) / served)

    @property
    def least_cost(self) -> float:
        return float(self.units * self.planned * self.truth.costs(self.ratio).min())


@dataclass(frozen=True)
class Plant:
    components: list[Component]
    log: pd.DataFrame
    costs: pd.DataFrame
    end: pd.Timestamp
    next_year: dict[str, int]
    """Each component's failures in the year after the log, under today's practice."""


def simulate_plant(design: Design, seed: int) -> Plant:
    rng = np.random.default_rng(seed)
    days = int(rng.uniform(3, 5) * YEAR)
    installed = np.where(rng.random(ASSETS) < design.added, rng.uniform(0, days, ASSETS), -np.inf)
    components = [_component(design, f"part {number:03}", rng) for number in range(COMPONENTS)]
    rows, next_year = [], {}
    for part in components:
        next_year[part.name] = 0
        for asset in rng.choice(ASSETS, part.units, replace=False):
            times, failed = _events(part, design.slip, installed[asset], days + YEAR, rng)
            next_year[part.name] += int(failed[times > days].sum())
            rows += [
                (f"M{asset:02}", part.name, START + pd.Timedelta(hours=round(24 * time)), kind)
                for time, kind in zip(times, np.where(failed, "failure", "PM"), strict=True)
                if time <= days
            ]
    log = pd.DataFrame(rows, columns=["asset", "component", "date", "event"]).sort_values("date")
    costs = pd.DataFrame(
        (c.name, c.planned * c.ratio, c.planned, c.units, c.interval) for c in components
    ).replace(np.inf, np.nan)
    costs.columns = ["component", "Ck", "Cp", "units", "current_interval"]
    kept = [True, True, True, design.gives_units, design.gives_intervals]
    return Plant(components, log, costs.loc[:, kept], START + pd.Timedelta(days=days), next_year)


def _component(design: Design, name: str, rng: np.random.Generator) -> Component:
    mean = 4 * YEAR * rng.lognormal(0, 0.9)
    worn = rng.random() > design.no_wear
    shape = design.shape * rng.lognormal(0, 0.3) if worn else rng.uniform(0.7, 1)
    truth = weibull(shape, mean / special.gamma(1 + 1 / shape))
    if design.mixed and worn:
        truth = _other_family(truth, shape, mean, rng)
    interval = round(0.5 * mean * rng.lognormal(0, 0.6)) if rng.random() < 1 / 3 else np.inf
    if design.hidden and np.isfinite(interval):
        truth = weibull(1, 3 * mean) * weibull(6, interval * rng.uniform(1.3, 2.5))
    units = int(np.exp(rng.uniform(0, np.log(ASSETS + 1))))
    ratio = float(np.exp(rng.uniform(np.log(1.5), np.log(50))))
    return Component(name, truth, units, 500 * rng.lognormal(0, 0.7), ratio, interval)


def _other_family(plain: Truth, shape: float, mean: float, rng: np.random.Generator) -> Truth:
    """A life with about the same mean and spread as the Weibull."""
    variance = special.gamma(1 + 2 / shape) / special.gamma(1 + 1 / shape) ** 2 - 1
    sigma = np.sqrt(np.log1p(variance))
    return [
        lambda: plain,
        lambda: Truth(stats.lognorm.sf(AGES, sigma, scale=mean * np.exp(-(sigma**2) / 2))),
        lambda: Truth(stats.gamma.sf(AGES, 1 / variance, scale=mean * variance)),
        lambda: weibull(0.8, mean / 20).mixed(0.15, weibull(2 * shape, 1.25 * mean)),
        lambda: weibull(1, 2.5 * mean) * weibull(2 * shape, 1.4 * mean),
    ][rng.integers(5)]()


def _events(
    part: Component, slip: float, installed: float, end: float, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The times of one position's replacements from the log's start, and which were failures."""
    cycle = float(np.interp(part.interval, AGES, part.truth.served))
    start = installed if np.isfinite(installed) else -cycle * (_WARM_UP + 4 * rng.random())
    count = int(3 * (end - start) / cycle) + 30
    lives = part.truth.draw(rng, count)
    due = part.interval * (1 + slip * rng.random(count))
    times = start + np.cumsum(np.minimum(lives, due))
    within = (times > 0) & (times <= end)
    return times[within], (lives < due)[within]
