"""Wear: the coverage of remaining lives, the policy's cost and regret, and speed."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import studyrunner
from benchmarks.samples import write_lives
from benchmarks.timing import CHECKOUT, STUDYRUNNER, Row, fastest, process
from studyrunner.study.wear.models.gamma import GammaLikelihood
from studyrunner.study.wear.models.paths import Paths
from studyrunner.study.wear.models.selection import fit_process

HEADERS = ("Measure", "Result", "Target")
LIMIT, CI, CP, CK = 10.0, 20.0, 1000.0, 5000.0
STEP, GRID, EVERY = 10.0, 2000, 25  # the truth's grid, and the grid steps between readings
BELTS = CHECKOUT.parent / "shared/data/public/belt-wear.csv"


def true_wear(rng: np.random.Generator, units: int, alpha: float) -> np.ndarray:
    """Gamma processes with lognormal rates, whose median life is 5,000."""
    rates = 0.002 * np.exp(0.25 * rng.standard_normal((units, 1)))
    steps = rng.gamma(alpha * STEP, rates / alpha, (units, GRID))
    return np.column_stack([np.zeros(units), steps.cumsum(axis=1)])


def readings(rng: np.random.Generator, wear: np.ndarray, error: float, count: int) -> pd.DataFrame:
    read = wear[:, : count * EVERY : EVERY] + error * rng.standard_normal((len(wear), count))
    frame = pd.DataFrame(read.T, columns=[f"Unit {n}" for n in range(len(wear))]).round(2)
    frame.insert(0, "Hours", np.arange(count) * EVERY * STEP)
    return frame


def studied(frame: pd.DataFrame, **keys: float) -> dict:
    own = {"limit": LIMIT} | ({"Ci": CI} if keys else {})
    return studyrunner.run(data=frame, analysis="wear", wear=own, **keys)


def coverage(units: int, alpha: float, error: float, samples: int) -> Row:
    rng, hits, refused = np.random.default_rng(units), [], 0
    for _ in range(samples):
        wear = true_wear(rng, units, alpha)
        left = ((wear < LIMIT).sum(axis=1) - 0.5 - 10 * EVERY) * STEP
        try:
            result = studied(readings(rng, wear, error, 11))
        except studyrunner.StudyError:
            refused += 1
            continue
        for unit in result["units"]:
            (low, high), truth = unit["remaining_range"], left[int(unit["name"].split()[1])]
            hits += [low <= truth <= (np.inf if high is None else high)] if truth > 0 else []
    share = float(np.mean(hits))
    name = f"Coverage: {units} units, alpha {alpha:g}, gauge error {error:g}"
    shown = f"{share:.1%} of {len(hits):,}" + (f"; {refused} refused" if refused else "")
    return name, shown, "85% to 95%", 0.85 <= share <= 0.95


def belt_coverage() -> Row:
    groups = [each for _, each in pd.read_csv(BELTS).groupby(["belt", "measurement_pos"])]
    paths = Paths.of(*([each[c].to_numpy() for each in groups] for c in ("operation_time", "wear")))
    early = paths.first(paths.count - 1)
    draws = fit_process(early, "unit_rates").draws
    below = draws.reads_below(early, paths.age[:, -1] - early.age[:, -1], paths.level[:, -1])
    inside, above = (np.abs(below - 0.5) <= 0.45).sum(), (below > 0.95).sum()
    shown = f"{inside} of {len(below)}; {above} above the interval"
    return "Coverage: real belts, last reading held out", shown, "reported", True


def event_cost(wear: np.ndarray, errors: np.ndarray, interval: float, threshold: float) -> float:
    """The cost rate over these parts, inspection by inspection."""
    lives = ((wear < LIMIT).sum(axis=1) - 0.5) * STEP
    alive, spent, served, number = np.arange(len(wear)), 0.0, 0.0, 0
    while len(alive):
        number += 1
        failed = lives[alive] <= number * interval
        spent, served = spent + CK * failed.sum(), served + lives[alive[failed]].sum()
        alive = alive[~failed]
        read = wear[alive, min(round(number * interval / STEP), GRID)]
        worn = read + errors[alive, number % errors.shape[1]] >= threshold
        spent += CI * len(alive) + CP * worn.sum()
        alive, served = alive[~worn], served + number * interval * worn.sum()
    return spent / served


def policy(error: float, samples: int = 15) -> Iterator[Row]:
    rng = np.random.default_rng(2)
    wear, errors = true_wear(rng, 5000, 0.04), error * rng.standard_normal((5000, 64))

    def true_cost(advised: dict) -> float:
        if advised["action"] == "inspect":
            return event_cost(wear, errors, advised["interval"], advised["replace_from"])
        return event_cost(wear, errors, advised["interval"] or GRID * STEP, -np.inf)

    def advice(units: int) -> dict:
        return studied(readings(rng, true_wear(rng, units, 0.04), error, 17), Ck=CK, Cp=CP)[
            "recommendation"
        ]

    grid = [(t, m) for t in range(300, 1000, 100) for m in np.arange(7, 9.3, 0.25)]
    least = min(event_cost(wear, errors, *each) for each in grid)
    gap = (large := advice(600))["cost"] / true_cost(large) - 1
    name = f"gauge error {error:g}"
    yield f"Cost against event simulation, {name}", f"{gap:+.1%}", "within 3%", abs(gap) < 0.03
    regrets = np.array([true_cost(advice(15)) / least - 1 for _ in range(samples)])
    shown = f"mean {regrets.mean():.1%}, worst {regrets.max():.1%} of {samples}"
    yield f"Regret with 15 units, {name}", shown, "mean at most 5%", regrets.mean() <= 0.05


def fit_speed() -> Row:
    from surpyval.degradation import GammaProcess

    ratios = []
    for units in (5, 15, 200):
        wear = true_wear(np.random.default_rng(units), units, 0.04)[:, : 17 * EVERY : EVERY]
        ages = np.tile(np.arange(17) * EVERY * STEP, (units, 1))
        flat = ages.ravel(), wear.ravel(), np.repeat(np.arange(units), 17)
        ours = fastest(lambda a=ages, w=wear: GammaLikelihood(Paths.of(a, w)).fit_alike(), 0.3)
        ratios.append(
            fastest(lambda flat=flat: GammaProcess.fit(*flat, threshold=LIMIT), 0.3) / ours
        )
    shown = ", ".join(f"{ratio:.1f}×" for ratio in ratios)
    return "Gamma fit against SurPyval: 5, 15, 200 units", shown, "10×", min(ratios) >= 10


def study_speed() -> Row:
    """Whole commands with their reports. The default study is of 100 lifetimes."""
    ratios = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        default = write_lives(folder / "lives.csv", 100)
        costs = [f"wear.limit={LIMIT}", f"wear.Ci={CI}", f"Ck={CK}", f"Cp={CP}"]
        for units, error in ((15, 0.0), (15, 0.2), (200, 0.2)):
            rng = np.random.default_rng(units)
            readings(rng, true_wear(rng, units, 0.04), error, 17).to_csv(
                folder / "r.csv", index=False
            )
            ours, theirs = (
                min(process([*STUDYRUNNER, *words], folder).seconds for _ in range(2))
                for words in (["r.csv", "analysis=wear", *costs], default)
            )
            ratios.append(ours / theirs)
    shown = ", ".join(f"{ratio:.2f}×" for ratio in ratios)
    name = "Time over a default study: 15 units; 15 and 200 with gauge error"
    return name, shown, "at most 3×", max(ratios) <= 3


def measure() -> Iterator[Row]:
    for units, alpha, error, samples in (
        (15, 0.04, 0.0, 40),
        (15, 0.04, 0.1, 40),
        (15, 0.04, 0.4, 40),
        (15, 4.0, 0.2, 40),
        (3, 0.04, 0.2, 120),
    ):
        yield coverage(units, alpha, error, samples)
    if BELTS.exists():
        yield belt_coverage()
    else:
        print(f"({BELTS.name} isn't on this machine)", file=sys.stderr)
    for error in (0.0, 0.2):
        yield from policy(error)
    yield fit_speed()
    yield study_speed()
