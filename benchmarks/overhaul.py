"""How often the range of the overhaul interval holds the truth, and how often firm advice errs."""

from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from benchmarks.timing import Row
from studyrunner.config.building import build_study
from studyrunner.config.catalog import Catalog
from studyrunner.config.files import Files
from studyrunner.config.study import Study
from studyrunner.data.logs import RepairLog
from studyrunner.data.logs.clock import Clock
from studyrunner.data.logs.event_kinds import Kind
from studyrunner.data.logs.last_seen import Records
from studyrunner.data.logs.observation_periods import observation_periods_of
from studyrunner.errors import StudyError
from studyrunner.study.cache import Cache
from studyrunner.study.repairable import RepairableOutcome
from studyrunner.study.repairable.advice import Advice

HEADERS = ("Machines", "Failures", "Measure", "Share", "Target")
END = 1000.0


@dataclass(frozen=True)
class Design:
    name: str
    machines: int
    each: float
    """The failures that one machine is expected to have by the age END."""
    shape: float = 1.0
    overhaul: float = 1.0
    """Its cost, in repairs."""
    twist: str = ""

    @property
    def best(self) -> float:
        return END * (self.overhaul / (self.shape - 1) / self.each) ** (1 / self.shape)


def _covers(design: Design, studied: RepairableOutcome) -> bool:
    assert studied.result.uncertainty
    low, high = studied.result.uncertainty.interval
    return low <= design.best <= high


def _firm(design: Design, studied: RepairableOutcome) -> bool:
    return not studied.doubts


def _firm_overhaul(design: Design, studied: RepairableOutcome) -> bool:
    return studied.advice.overhauls and not studied.doubts


def _firm_none(design: Design, studied: RepairableOutcome) -> bool:
    return not studied.advice.overhauls and not studied.doubts


def _outlier(design: Design, studied: RepairableOutcome) -> bool:
    return bool(studied.result.outliers)


WORSENING = [
    Design("1, shape 2", 1, 10, 2),
    Design("1, shape 2, to its tenth failure", 1, 10, 2, twist="counted"),
    Design("3, shape 3", 3, 3, 3),
    Design("5, shape 2", 5, 13, 2, 0.2),
    Design("5, shape 2, expensive overhaul", 5, 13, 2, 3),
    Design("5, shape 1.3", 5, 8, 1.3),
    Design("40, shape 1.4, uneven ends", 40, 2, 1.4, twist="uneven"),
    Design("10, shape 2, late starts", 10, 10, 2, twist="late"),
    Design("20, shape 2, unlike", 20, 10, 2, twist="unlike uneven"),
    Design("4, shape 2.5 held", 4, 2, 2.5, twist="held"),
]
STEADY = [
    Design("1, no trend", 1, 15, overhaul=0.2),
    Design("5, no trend", 5, 13, overhaul=0.2),
    Design("40, no trend, uneven ends", 40, 3, overhaul=0.1, twist="uneven"),
    Design("20, no trend, unlike", 20, 8, overhaul=0.2, twist="unlike uneven"),
    Design("5, no trend, bunched failures", 5, 10, overhaul=0.2, twist="bunched"),
    Design("30, no trend, only failures logged", 30, 3, overhaul=0.2, twist="unread"),
    Design("20, no trend, log begun late", 20, 10, overhaul=0.2, twist="late untold"),
    Design("30, renewed by each repair", 30, 2, overhaul=0.2, twist="renewed"),
    Design("5, no trend, with start rows", 5, 13, overhaul=0.2, twist="started"),
]
Measure = Callable[[Design, RepairableOutcome], bool]
PLAN: list[tuple[Design, str, Measure, float, float]] = [
    *((design, "90% confidence interval covers", _covers, 0.87, 0.93) for design in WORSENING),
    *((design, "Firm overhaul", _firm_overhaul, 0, 0.03) for design in STEADY),
    (WORSENING[3], "Firm overhaul", _firm_overhaul, 0.8, 1),
    (WORSENING[5], "Firmly none", _firm_none, 0, 0.05),
    (Design("5, shape 0.6", 5, 13, 0.6), "Firmly none", _firm_none, 0.8, 1),
    (Design("10, bathtub", 10, 10, twist="bathtub"), "Firm", _firm, 0, 0.05),
    (STEADY[2], "Any outlier", _outlier, 0, 0.05),
]


def simulated_log(design: Design, seed: int) -> RepairLog:
    """By a meter, with no row that says when a machine was new."""
    random, twist, events = np.random.default_rng(seed), design.twist, []
    for machine in range(design.machines):
        end = END * (random.uniform(0.3, 1) if "uneven" in twist or "late" in twist else 1)
        start = end * random.uniform(0.2, 0.8) * ("late" in twist)
        each = design.each * (random.gamma(2, 0.5) if "unlike" in twist else 1)
        gaps = random.weibull(3, 200) if "renewed" in twist else random.exponential(size=200)
        shares = np.cumsum(gaps) / each
        ages = END * shares ** (1 / design.shape)
        if "bathtub" in twist:  # half the failures with a shape of 0.5, and half with one of 4
            ages = END * np.where(random.random(200) < 0.5, shares**2, shares**0.25)
        if "bunched" in twist:
            ages = np.repeat(ages, random.geometric(0.5, 200))
            ages = ages + random.exponential(2, len(ages))
        end = ages[int(design.each) - 1] if "counted" in twist else end
        rows = [(age, Kind.FAILURE) for age in ages[(ages > start) & (ages <= end)]]
        rows += [(start, Kind.START)] * (twist in ("late", "started"))
        rows += [(end, Kind.END)] * ("unread" not in twist)
        events += [(machine, *row) for row in rows]
    asset, when, kind = map(np.array, zip(*events, strict=True))
    ends = np.zeros(design.machines)
    np.maximum.at(ends, asset, when)
    spells = observation_periods_of(
        asset,
        when,
        kind,
        Clock(when, None, ends, ends, 1.0, None, False, Records(asset, when)),
        ends,
    )
    names = [f"M{place}" for place in spells.assets]
    return RepairLog(spells, names, "unread" in twist, Kind.START in kind, [], None)


@cache
def _study(design: Design) -> Study:
    tree = {"analysis": {"name": "repairable"}, "data": {"path": "log.csv"}}
    held = {"params": {"shape": design.shape}} if "held" in design.twist else {}
    return build_study(tree | held | {"Ck": 1, "Cp": design.overhaul}, Catalog())


def trial(design: Design, measure: Measure, seed: int) -> tuple[bool, int] | None:
    """Whether the measure holds, and the number of failures; None if there are too few to fit."""
    log = simulated_log(design, seed)
    try:
        advice = Advice.of(_study(design), Cache(Files()), log, None)
    except StudyError:
        return None
    return measure(design, RepairableOutcome.of(advice, [])), log.spells.repairs.failures


def measure() -> Iterator[Row]:
    with ProcessPoolExecutor() as pool:
        for design, name, test, low, high in PLAN:
            seeds = range(2000 if test is _covers else 1000)
            trials = pool.map(partial(trial, design, test), seeds, chunksize=50)
            share, failures = np.mean([each for each in trials if each], axis=0)
            target = f"{low:.0%} to {high:.0%}"
            yield design.name, f"{failures:.0f}", name, f"{share:.1%}", target, low <= share <= high
