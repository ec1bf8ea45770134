"""The report of a sweep: how each swept key changes the answer."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from studyrunner import words
from studyrunner.arrays import BoolArray, FloatArray
from studyrunner.report import common
from studyrunner.report import plotting as plot
from studyrunner.report.page import Block, Figure, Page, Section, Table
from studyrunner.report.sweep_points import points_table
from studyrunner.study.part import SMALL_SAVING
from studyrunner.study.records import Record
from studyrunner.study.sweep import Digest, Sweep, SweepFindings
from studyrunner.words import spaced

_MOST_DRAWN = 400  # values of one key in a figure
_MOST_NAMED = 12
_MOST_EFFECTS = 8


@dataclass(frozen=True)
class _Axis:
    key: str
    labels: Sequence[Any]
    positions: Sequence[int]
    """The grid indices of the values that are drawn. Numeric values are in increasing order."""

    @property
    def numeric(self) -> bool:
        return all(type(value) in (int, float) for value in self.labels)


def page(findings: SweepFindings) -> Page:
    result = findings.result
    sweep, digest = findings.sweep, findings.digest
    axes = _axes(sweep)
    shape = [len(values) for values in sweep.grid.axes.values() if len(values) > 1]
    grids = {key: column.reshape(shape) for key, column in digest.plotted.items()}
    grids = {key: grid for key, grid in grids.items() if np.isfinite(grid).any()}
    grids |= {"saving": 100 * grids["saving"]} if "saving" in grids else {}
    quantities = _quantities(result["unit"])
    facts = [("Points", f"{result['points']:,}, of which {result['failed']:,} failed")]
    if tally := sorted(result["outcomes"].items(), key=lambda item: -item[1])[:8]:
        facts.append(
            (
                "Answers",
                ", ".join(
                    f"{_answer(name, digest)} ({words.counted(n, 'point')})" for name, n in tally
                ),
            )
        )
    if digest.evidence:
        levels = sorted(digest.evidence.items())
        facts.append(
            ("Evidence", ", ".join(f"{e} ({words.counted(n, 'point')})" for e, n in levels))
        )
    facts += [(quantities[key], _span(grid)) for key, grid in grids.items()]
    blocks: list[Block] = []
    main = next(iter(grids), None)
    effects = _effects(axes, grids[main]) if main else []
    if len(axes) > 2 and main:
        blocks += _main_effects(effects, grids[main], quantities[main])
    elif axes:
        draw, caption = (_line, "against") if len(axes) == 1 else (_heat_map, "over")
        keys = " and ".join(axis.key for axis in axes)
        for key, grid in grids.items():
            gaps = " Gaps are points that have none." if np.isnan(grid).any() else ""
            text = f"{quantities[key]} {caption} {keys}.{gaps}"
            blocks.append(Figure(key, text, partial(draw, axes, grid, quantities[key])))
    errors = [[message, f"{count:,}"] for message, count in digest.errors.items()]
    overview = [Table(["Error", "Points"], errors, "Why points failed.")] if errors else []
    sections = [
        Section("What moved the answer", blocks),
        Section("The points", [points_table(sweep, digest)]),
    ]
    headline = _headline(result, digest, grids, effects)
    if unsure := digest.evidence.get("tentative"):
        where = "all of them" if unsure == result["points"] else f"{unsure:,} of them"
        headline += f" The evidence is only tentative at {where}."
    if idle := int(_idle(digest.plotted).sum()):
        headline += f" At {idle:,} of them the interval saves under 1%."
    return Page(result, headline, "", facts, overview, sections)


def _span(grid: FloatArray) -> str:
    return " to ".join(dict.fromkeys(words.number(end(grid)) for end in (np.nanmin, np.nanmax)))


def _idle(columns: dict[str, FloatArray]) -> BoolArray:
    if not {"interval", "saving"} <= columns.keys():
        return np.zeros(0, bool)
    return np.isfinite(columns["interval"]) & (columns["saving"] < SMALL_SAVING)


def _answer(name: str, digest: Digest) -> str:
    return name if "winner" in digest.answers else spaced(name)


def _quantities(unit: str | None) -> dict[str, str]:
    return {
        "keep_for": plot.in_unit("Time to keep", unit),
        "interval": plot.in_unit("Interval", unit),
        "cost": plot.cost_label(unit),
        "saving": "Saving (%)",
        "yearly_cost": "Cost per year",
        "total_cost": "Life-cycle cost",
        "score": "Winner's score",
        "remaining": plot.in_unit("Least remaining life", unit),
    }


def _headline(
    result: Record,
    digest: Digest,
    grids: dict[str, FloatArray],
    effects: list[tuple[_Axis, FloatArray]],
) -> str:
    points, outcomes = words.counted(result["points"], "point"), result["outcomes"]
    if result["failed"] == result["points"]:
        return f"All {points} failed."
    if outcomes and "interval" not in grids:
        name = max(outcomes, key=outcomes.get)
        return f"The answer is {_answer(name, digest)} for {outcomes[name]:,} of {points}."
    if not grids:
        return f"The sweep ran {points}."
    key, grid = next(iter(grids.items()))
    unit = result["unit"] if key in ("interval", "keep_for", "remaining") else None
    low, high = np.nanmin(grid), np.nanmax(grid)
    verb = "is" if words.number(low) == words.number(high) else "runs from"
    mover = f"; {effects[0][0].key} moves it most" if len(effects) > 1 and verb != "is" else ""
    names = {"keep_for": "time to keep the machine", "remaining": "least remaining life"}
    name = names.get(key) or spaced(key)
    found = f"the {name} {verb} {words.ages((low, high), unit)}{mover}."
    if not (failing := outcomes.get("run_to_failure")) or key != "interval":
        return f"Over {points} {found}"
    planned = result["points"] - result["failed"] - failing - outcomes.get("infeasible", 0)
    return f"The answer is to run to failure at {failing:,} of {points}. At {planned:,}, {found}"


def _axes(sweep: Sweep) -> list[_Axis]:
    found = []
    for key, values in sweep.grid.axes.items():
        if len(values) > 1:
            numeric = isinstance(values, range) or all(type(v) in (int, float) for v in values)
            order = (
                np.argsort(np.asarray(values, dtype=float)) if numeric else np.arange(len(values))
            )
            drawn = order[
                np.unique(np.linspace(0, len(order) - 1, _MOST_DRAWN).round().astype(int))
            ]
            labels = [sweep.grid.labels({key: values[position]})[0] for position in drawn.tolist()]
            found.append(_Axis(key, labels, drawn.tolist()))
    return found


def _effects(axes: list[_Axis], grid: FloatArray) -> list[tuple[_Axis, FloatArray]]:
    """The main effects: the mean answer at each value of each key, the largest effect first."""
    known, effects = np.isfinite(grid), []
    for dimension, axis in enumerate(axes):
        others = tuple(d for d in range(grid.ndim) if d != dimension)
        counts = known.sum(axis=others)
        means = np.where(known, grid, 0.0).sum(axis=others) / np.where(counts, counts, np.nan)
        effects.append((axis, means))
    return sorted(effects, key=lambda effect: np.nanmin(effect[1]) - np.nanmax(effect[1]))


def _main_effects(
    effects: list[tuple[_Axis, FloatArray]], grid: FloatArray, quantity: str
) -> list[Block]:
    ends = np.array([(np.nanmin(means), np.nanmax(means)) for _, means in effects])
    margin = np.ptp(ends) * 0.08 or abs(ends.max()) * 0.05 or 1.0
    gaps = " Points that have none are left out." if np.isnan(grid).any() else ""

    def draw(axis: _Axis, means: FloatArray, axes: Any) -> None:
        _line([axis], means, quantity, axes, (ends.min() - margin, ends.max() + margin))

    return [
        Figure(
            f"effect_{index}",
            f"The main effect of {axis.key}: the mean over all the other keys.{gaps}",
            partial(draw, axis, means),
        )
        for index, (axis, means) in enumerate(effects[:_MOST_EFFECTS], 1)
    ]


def _line(
    keys: list[_Axis], grid: FloatArray, quantity: str, axes: Any, limits: Any = None
) -> None:
    (axis,) = keys
    values = grid[axis.positions]
    axes.figure.subplots_adjust(top=0.96)
    if axis.numeric:
        axes.plot(axis.labels, values, color=plot.BLUE, marker="o", ms=4 if len(values) < 40 else 1)
        axes.set(xlabel=plot.label(axis.key, 45), ylabel=quantity, ylim=limits)
    else:
        axes.plot(values, range(len(values)), "o", color=plot.BLUE, ms=7)
        plot.name_rows(axes, _names(axis))
        axes.grid(len(values) <= _MOST_NAMED, axis="y")
        axes.set(xlabel=quantity, xlim=limits)


def _names(axis: _Axis, most: int = _MOST_NAMED) -> list[str]:
    """The tick labels of an axis, with some left empty so that at most `most` are shown."""
    stride = -(-len(axis.labels) // most)
    return [common.shown(value) if i % stride == 0 else "" for i, value in enumerate(axis.labels)]


def _heat_map(keys: list[_Axis], grid: FloatArray, quantity: str, axes: Any) -> None:
    values = grid[np.ix_(keys[0].positions, keys[1].positions)]
    down, across = keys
    if down.numeric and not across.numeric:  # names read best along the side
        down, across, values = across, down, values.T
    image = axes.imshow(values, cmap="cividis", aspect="auto", interpolation="nearest")
    bar = axes.figure.colorbar(image, pad=0.03)
    axes.set_title(quantity, fontsize=10)
    bar.ax.yaxis.set_major_formatter(lambda value, _: plot.tick(value))
    plot.name_rows(axes, _names(down))
    for side, names in (
        (axes.yaxis, _names(down)),
        (axes.xaxis, _names(across, 4 if across.numeric else 8)),
    ):
        places = [place for place, name in enumerate(names) if name]
        side.set_ticks(places, [plot.label(names[place]) for place in places])
    axes.grid(False)
    axes.set(xlabel=plot.label(across.key, 35), ylabel=plot.label(down.key, 35))
    axes.figure.subplots_adjust(left=axes.figure.subplotpars.left + 0.04, right=0.92, top=0.92)
    if down.numeric:
        axes.invert_yaxis()
    if not across.numeric:
        axes.tick_params(axis="x", labelrotation=60, labelsize=8)
        axes.figure.subplots_adjust(bottom=0.38)
    if values.shape[0] <= 8 and values.shape[1] <= 4:
        for (row, column), value in np.ndenumerate(values):
            colour = "white" if np.isfinite(value) and image.norm(value) < 0.5 else "black"
            axes.text(
                column, row, words.number(value), ha="center", va="center", color=colour, fontsize=9
            )
