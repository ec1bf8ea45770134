"""The figures of docs/concepts.md that no study draws. Their data is invented."""

from pathlib import Path
from typing import Any

import numpy as np

from studyrunner.report import plotting
from studyrunner.report.page import Figure

_FAILED, _REPLACED, _RUNNING = "Failure", "Planned (suspension)", "Running (suspension)"
_MARKS = {
    _FAILED: ("X", plotting.RED),
    _REPLACED: ("o", plotting.BLUE),
    _RUNNING: (">", plotting.GREEN),
}
# Each pump's seals in turn: the months that one lasted, and how its lifetime ended.
_SEALS = {
    "Pump A": [(12, _FAILED), (18, _REPLACED), (9, _RUNNING)],
    "Pump B": [(14, _FAILED), (10, _FAILED), (15, _RUNNING)],
    "Pump C": [(22, _REPLACED), (17, _RUNNING)],
}
_SHAPES = {
    0.6: ("infant mortality", plotting.ORANGE, "--"),
    1: ("random failures", plotting.GREY, ":"),
    3: ("wear-out", plotting.BLUE, "-"),
}


def _suspensions(axes: Any) -> None:
    for row, seals in enumerate(_SEALS.values()):
        start = 0
        for months, ending in seals:
            marker, colour = _MARKS[ending]
            axes.plot([start, start + months], [row, row], color=colour)
            axes.plot(start + months, row, marker, color=colour, markersize=9, zorder=3)
            axes.text(start + months / 2, row - 0.12, f"{months} months", ha="center", fontsize=9)
            start += months
    for ending, (marker, colour) in _MARKS.items():
        axes.plot([], [], marker, color=colour, label=ending)
    plotting.name_rows(axes, list(_SEALS))
    axes.grid(False)
    axes.set_xlim(left=0)
    axes.set_xlabel("Time since the records began (months)")
    plotting.legend(axes)


def _failure_rate(axes: Any) -> None:
    scale, age = 1000, np.linspace(5, 1200, 240)
    for shape, (meaning, colour, line) in _SHAPES.items():
        rate = shape * (age / scale) ** (shape - 1)
        axes.plot(age, rate, line, color=colour, label=f"Shape {shape}: {meaning}")
    axes.set(xlim=(0, 1200), ylim=(0, 4), xlabel="Age (h)", ylabel="Failure rate (per 1,000 h)")
    plotting.legend(axes, columns=2)


def write(folder: Path) -> None:
    for name, draw in (("suspensions", _suspensions), ("failure-rate", _failure_rate)):
        (folder / f"concepts-{name}.svg").write_bytes(plotting.render(Figure(name, "", draw)))
