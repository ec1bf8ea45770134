"""How often the confidence interval holds the true economic life, and what firm advice costs."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

import studyrunner
from benchmarks.timing import Row

HEADERS = ("Fleet", "Covers the life", "Covers the cost", "Firm", "Mean regret", "Regret over 10%")
FLEETS = 100
PRICE, INTEREST, LOSS, INFLATION = 100_000, 0.08, 0.25, 0.03
ORDERS, OLDEST, HORIZON = 12, 16, 40  # in a year; years; years


@dataclass(frozen=True)
class Fleet:
    name: str
    machines: int
    years: float = 8
    """The length of the log."""
    growth: float = 0.2
    """The continuous yearly growth of the running costs."""
    skew: float = 1.0
    """The standard deviation of the logarithm of an order's cost."""
    sells_worst: bool = False

    def rate(self, age: np.ndarray) -> np.ndarray:
        return 6_000 * np.exp(self.growth * age)

    def annual_costs(self) -> np.ndarray:
        """The true equivalent annual cost of each age, from whole present values."""
        age = np.arange(1, HORIZON + 1)
        running = self.rate(age[:, None] - np.linspace(0.005, 0.995, 100)).mean(axis=1)
        factor = (1 + INTEREST) ** -age.astype(float)
        present = PRICE + np.cumsum(running * factor) - PRICE * (1 - LOSS) ** age * factor
        return present / np.cumsum(factor)

    def log(self, random: np.random.Generator) -> pd.DataFrame:
        parts, end = [], pd.Timestamp("2025-01-01")
        for number in range(self.machines):
            oldest, level = random.uniform(1, OLDEST), random.gamma(16, 1 / 16)
            first = max(oldest - self.years, 0)
            age = random.uniform(first, oldest, random.poisson(ORDERS * (oldest - first)))
            if self.sells_worst and level > 1:
                age = age[age < 6]
            noise = random.lognormal(-(self.skew**2) / 2, self.skew, len(age))
            cost = level * noise * self.rate(age) / ORDERS / (1 + INFLATION) ** (oldest - age)
            columns = {
                "Machine": f"M{number}",
                "Date": (end - pd.to_timedelta((oldest - age) * 365.25, "D")).date,
                "Installed": (end - pd.Timedelta(days=oldest * 365.25)).date(),
                "Cost": cost.round(2),
            }
            parts += [pd.DataFrame(columns)] if len(age) else []
        return pd.concat(parts, ignore_index=True)


CASES = (
    Fleet("5 machines", 5),
    Fleet("15 machines", 15),
    Fleet("50 machines", 50),
    Fleet("50 machines, 3 years of log", 50, years=3),
    Fleet("30 machines, a few very large orders", 30, skew=1.8),
    Fleet("30 machines, the worse half sold at 6 years", 30, sells_worst=True),
    Fleet("30 machines, slow ageing", 30, growth=0.1),
    Fleet("30 machines, no ageing", 30, growth=0.0),
)


def _trial(fleet: Fleet, seed: int) -> tuple[bool, bool, bool, float]:
    result = studyrunner.run(
        analysis="economic_life",
        data=fleet.log(np.random.default_rng([CASES.index(fleet), seed])),
        discount_rate=f"{100 * INTEREST:g}%/year",
        machine={"price": PRICE, "resale": LOSS, "inflation": f"{100 * INFLATION:g}%/year"},
    )
    truth, best, spread = fleet.annual_costs(), result.recommendation, result.uncertainty
    low, high = spread.interval
    return (
        low <= truth.argmin() + 1 <= (high or np.inf),
        spread.cost[0] <= truth[: len(result.ages)].min() <= spread.cost[1],
        best.evidence == "firm",
        truth[round(best.interval) - 1] / truth.min() - 1,
    )


def measure() -> Iterator[Row]:
    """The targets: 90% intervals cover the life in 85%, and at most 5% of firm advice is wrong."""
    for fleet in CASES:
        life, cost, firm, regret = np.array([_trial(fleet, seed) for seed in range(FLEETS)]).T
        regret = regret[firm > 0]
        wrong = int((regret > 0.1).sum())
        yield (
            fleet.name,
            *(f"{share.mean():.0%}" for share in (life, cost, firm)),
            f"{regret.mean():.1%}" if len(regret) else "–",
            f"{wrong} of {len(regret)}",
            bool(life.mean() >= 0.85 and wrong <= 0.05 * len(regret)),
        )
