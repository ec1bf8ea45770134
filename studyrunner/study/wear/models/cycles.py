"""What happens in one part's life if it is inspected at a fixed interval. No costs enter here."""

from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from studyrunner.arrays import FloatArray, IntArray
from studyrunner.study.wear.models.gamma import GammaProcess
from studyrunner.study.wear.models.paths import NEW, quantiles
from studyrunner.study.wear.models.selection import Process

LEVELS = 200
"""The cells between a new part and the limit. Their upper edges are the thresholds."""
SIMULATED = 4000
_STEPS = 64  # of a simulated path
_MOST_INSPECTIONS = 2000  # of one simulated part; later ones are counted, but find nothing


class Cycle(NamedTuple):
    """Expected values from one new part to the next, for each threshold."""

    inspections: FloatArray
    failure: FloatArray
    length: FloatArray


class Cycles(Protocol):
    median: float
    """The median age at the limit."""

    def cycle(self, interval: float) -> Cycle: ...

    def survival(self, ages: FloatArray) -> FloatArray: ...


def cycles_of(process: Process, limit: float, seed: int, paths: int = SIMULATED) -> Cycles:
    """The cycles of parts that wear from 0 to `limit`: by quadrature where that is accurate."""
    if isinstance(process, GammaProcess):
        smooth = process.k > 4 and 2 < process.beta * limit < 1000
        if process.power == 1 and smooth:
            return RenewalCycles(process, limit)
    return SimulatedCycles(process, limit, seed, paths)


class RenewalCycles:
    """Park's formulas for a gamma process, averaged over the units' rates."""

    def __init__(self, process: GammaProcess, limit: float) -> None:
        self.process, self.lasting = process, process.lasting(NEW, limit)
        longest = 1e3 * limit * process.beta / process.alpha
        self.median = float(quantiles(self.lasting, [0.5], 1, longest)[0, 0])
        own, self.weights = np.ones(1), np.ones(1)
        if not process.alike:
            scores = np.linspace(-4.8, 4.8, 49)
            own = special.gammaincinv(process.k, special.ndtr(scores)) / process.k
            self.weights = np.exp(-(scores**2) / 2) / np.exp(-(scores**2) / 2).sum()
        # Wear times beta has the same law in every unit, so one table serves all rates.
        top = (process.beta * own * limit)[:, None]
        self.edges = np.sqrt(top * np.linspace(0, 1, LEVELS + 1))
        self.gaps = np.sqrt(top * (1 - (np.arange(LEVELS) + 0.5) / LEVELS))
        self.whole = np.sqrt(top)
        self.roots = np.linspace(0, self.whole.max(), int(np.clip(10 * self.whole.max(), 150, 400)))
        self.nodes, self.node_weights = np.polynomial.legendre.leggauss(12)

    def survival(self, ages: FloatArray) -> FloatArray:
        return self.lasting(ages[:, None])[:, 0]

    def cycle(self, interval: float) -> Cycle:
        shape, roots = self.process.alpha * interval, self.roots
        shapes = shape * np.arange(1, (roots[-1] ** 2 + 6 * roots[-1] + 6) / shape + 1)
        visits = _below(shapes, roots).sum(axis=0)
        starts = np.diff(np.interp(self.edges, roots, visits))
        fine = np.linspace(0, roots[-1], 4 * len(roots))
        passes = _below(np.array([shape]), fine)[0]
        runs = interval / 2 * self.node_weights @ _below(shape * (self.nodes + 1) / 2, roots)

        def total(at: FloatArray, values: FloatArray) -> FloatArray:
            later = (starts * np.interp(self.gaps, at, values)).cumsum(axis=1)
            return np.asarray(self.weights @ (np.interp(self.whole, at, values) + later))

        return Cycle(total(fine, passes), total(fine, 1 - passes), total(roots, runs))


def _below(shapes: FloatArray, roots: FloatArray) -> FloatArray:
    """The gamma distribution function for each shape, at the square of each root."""
    distance = roots - np.sqrt(shapes)[:, None]
    table = (distance > 0).astype(float)
    rows, columns = np.nonzero(np.abs(distance) < 3.5)  # seven standard deviations
    table[rows, columns] = special.gammainc(shapes[rows], roots[columns] ** 2)
    return table


class SimulatedCycles:
    """The same seeded paths under every policy, with a gauge error at each inspection."""

    def __init__(self, process: Process, limit: float, seed: int, paths: int) -> None:
        rng, rows = np.random.default_rng(seed), np.arange(paths)
        self.step, levels, ends = process.simulate(limit, (rows + 0.5) / paths, _STEPS, rng)
        levels = np.column_stack([np.zeros(paths), levels])
        levels[:, -1] = np.maximum(levels[:, -1], ends)
        after = (levels >= ends[:, None]).argmax(axis=1)
        low, high = levels[rows, after - 1], levels[rows, after]
        self.power = process.power
        self.lives = ((after - 1 + (ends - low) / (high - low)) * self.step) ** (1 / self.power)
        self.median = float(np.median(self.lives))
        self.cells = (levels * LEVELS / limit).ravel()
        self.errors = rng.standard_normal(2**16) * process.gauge_error * LEVELS / limit

    def survival(self, ages: FloatArray) -> FloatArray:
        return np.asarray(1 - np.searchsorted(np.sort(self.lives), ages) / len(self.lives))

    def cycle(self, interval: float) -> Cycle:
        paths = len(self.lives)
        counts = np.minimum(self.lives // interval, _MOST_INSPECTIONS).astype(np.intp)
        path, ends = np.repeat(np.arange(paths), counts), np.cumsum(counts)
        number = np.arange(len(path)) - (ends - counts)[path]
        times = (np.arange(1, counts.max() + 1) * interval) ** self.power
        place = np.minimum(times[number] / self.step[path], _STEPS - 1e-9)
        whole = place.astype(np.intp)
        index = whole + path * (_STEPS + 1)
        before = self.cells[index]
        read = before + (place - whole) * (self.cells[index + 1] - before)
        read += self.errors[(path * 61 + number) & (len(self.errors) - 1)]
        # A part stays under every threshold that is above its highest reading so far.
        offset = path * (LEVELS + 1)
        highest = np.maximum.accumulate(np.clip(read, 0, LEVELS).astype(np.intp) + offset) - offset
        last = np.where(counts > 0, np.append(highest, 0)[ends - 1], 0)

        def under(cells: IntArray, weights: FloatArray | None = None) -> FloatArray:
            sums = np.bincount(cells, weights, LEVELS + 1)
            return np.asarray(sums[:LEVELS].cumsum() / paths)

        failure, rest = under(last), self.lives - counts * interval
        inspections = 1 + under(highest) - failure
        length = interval * inspections + under(last, rest)
        return Cycle(inspections + under(last, rest // interval), failure, length)
