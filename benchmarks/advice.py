"""What the default's advice costs on simulated lives, and whether `firm` can be trusted."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from benchmarks.timing import Row
from benchmarks.truths import AGES, Truth, Watch, to_failure, watched, weibull
from studyrunner.config.building import build_study
from studyrunner.config.catalog import Catalog
from studyrunner.config.files import Files
from studyrunner.config.study import Study
from studyrunner.life.data import LifeData
from studyrunner.study.cache import Cache
from studyrunner.study.part import Advice
from studyrunner.study.part.evidence.checks import assess_evidence
from studyrunner.study.part.evidence.confidence_intervals import bootstrap

HEADERS = (
    *("Truth", "Units", "One Weibull's regret", "Regret", "Target"),
    *("Firm", "Firm and wrong", "Weibull kept", "Saving covered"),
)
FAILURE_COST, TRIALS, RESAMPLES = 5.0, 500, 200
HIGH_REGRET, MOST_FIRM_AND_DEAR, LEAST_KEPT, LEAST_COVERED = 0.1, 0.06, 0.85, 0.8


@dataclass(frozen=True)
class Design:
    name: str
    truth: Truth
    units: int
    target: float
    watch: Watch = to_failure
    least_firm: float = 0.0
    kind: str = ""
    """A Weibull must be kept; with two modes, the saving must be covered."""


WORN, CONSTANT = ("W(2.5, 1000)", weibull(2.5, 1000)), ("Exponential(1000)", weibull(1, 1000))
INFANT = ("20% W(0.8, 50), 80% W(5, 1000)", weibull(0.8, 50).mixed(0.2, weibull(5, 1000)))
MODES = ("Exponential(2000) competing with W(6, 1000)", weibull(1, 2000) * weibull(6, 1000))
FEW_INFANT = weibull(0.8, 50).mixed(0.1, weibull(5, 1000))
WEAK = weibull(3, 300).mixed(0.2, weibull(1, 20_000))
DESIGNS = [
    Design(*WORN, 5, 0.05, kind="weibull"),
    Design(*WORN, 10, 0.025, kind="weibull"),
    Design(*WORN, 30, 0.01, least_firm=0.8, kind="weibull"),
    Design(*CONSTANT, 10, 0.075, kind="weibull"),
    Design(*CONSTANT, 30, 0.03, kind="weibull"),
    Design(*INFANT, 30, 0.03, kind="two modes"),
    Design(*INFANT, 100, 0.01, least_firm=0.8, kind="two modes"),
    Design(*MODES, 30, 0.04, kind="two modes"),
    Design(*MODES, 100, 0.015, least_firm=0.8, kind="two modes"),
    Design("The same, replaced at 600", MODES[1], 100, 0.08, watched(600, 600)),
    Design(
        "10% W(0.8, 50), 90% W(5, 1000), replaced at 600", FEW_INFANT, 100, 0.08, watched(600, 600)
    ),
    Design(
        "20% W(3, 300), 80% exponential(20,000), observed for 500 to 3,000",
        WEAK,
        150,
        0.05,
        watched(500, 3000),
    ),
    Design("The same, observed for 50 to 450", WEAK, 150, np.inf, watched(50, 450)),
]


def measure() -> Iterator[Row]:
    with ProcessPoolExecutor() as pool:
        for number, design in enumerate(DESIGNS):
            trials = list(pool.map(partial(_trial, number), range(TRIALS), chunksize=25))
            plain, regret, firm, wrong, kept, covered = np.mean(trials, axis=0)
            met = regret <= design.target and firm >= design.least_firm
            met &= wrong <= (MOST_FIRM_AND_DEAR if np.isfinite(design.target) else 0)
            met &= design.kind != "weibull" or kept >= LEAST_KEPT
            met &= design.kind != "two modes" or covered >= LEAST_COVERED
            target = f"{design.target:.1%}" if np.isfinite(design.target) else "never firm"
            yield (
                *(design.name, str(design.units), f"{plain:,.1%}", f"{regret:,.1%}", target),
                *(f"{firm:.0%}", f"{wrong:.1%}", f"{kept:.0%}"),
                f"{covered:.0%}" if design.kind == "two modes" else "",
                bool(met),
            )


@cache
def _study(distribution: str) -> Study:
    keys = {"Ck": FAILURE_COST, "Cp": 1, "data": {"path": "simulated"}}
    return build_study(keys | {"distribution": {"name": distribution}}, Catalog())


def _trial(number: int, trial: int) -> tuple[float, ...]:
    design, rng = DESIGNS[number], np.random.default_rng([number, trial])
    life, end = design.truth.draw(rng, design.units), design.watch(rng, design.units)
    data = LifeData(np.minimum(life, end), life <= end).canonical()
    plain, advice = (
        Advice.of(_study(name), Cache(Files()), data, None) for name in ("weibull", "adaptive")
    )
    costs = design.truth.costs(FAILURE_COST)
    paid = np.interp([plain.decision.interval, advice.decision.interval], AGES, costs)
    regrets, firm = paid / costs.min() - 1, assess_evidence(advice, []).level == "firm"
    spread = bootstrap(advice, RESAMPLES) if design.kind == "two modes" else None
    # Advice to run to failure gives no range, and that counts as a miss.
    ends = spread and spread.result.ranges and spread.result.ranges.saving
    covered = bool(ends and ends[0] <= 1 - paid[1] / costs[-1] <= ends[1])
    return (
        *regrets,
        firm,
        firm and regrets[1] > HIGH_REGRET,
        advice.distribution == "weibull",
        covered,
    )
