"""Figures as SVG, in one style."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from studyrunner import words
from studyrunner.report.page import Figure

if TYPE_CHECKING:
    from studyrunner.report.canvas import Canvas

# Okabe and Ito's colours, which stay apart under every common colour blindness.
BLUE, ORANGE, GREEN, RED, SKY, PURPLE = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#56B4E9",
    "#CC79A7",
)
GREY = "#555555"
_LONGEST_LABEL = 20

_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "studyrunner",
    "text.parse_math": False,  # a name with $ in it is text
    "font.size": 10,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "legend.handlelength": 1.6,
    "legend.columnspacing": 1.1,
    "lines.linewidth": 1.8,
}


@contextmanager
def _styled() -> Iterator[None]:
    import matplotlib.style

    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser has the fonts
        with np.errstate(all="ignore"):
            yield


def _canvas(figure: Figure) -> "Canvas":
    from matplotlib.ticker import FuncFormatter

    from studyrunner.report.canvas import Canvas

    # Margins are fixed, as an automatic layout would draw everything twice.
    canvas = Canvas(figsize=(5.0, 3.6))
    canvas.subplots_adjust(left=0.18, right=0.94, bottom=0.14, top=0.86)
    axes = canvas.add_subplot()
    axes.locator_params(nbins=5)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: tick(value)))
    figure.draw(axes)
    return canvas


def plotted(figure: Figure) -> "Canvas":
    with _styled():
        canvas = _canvas(figure)
        canvas.draw_without_rendering()  # the ticks are made now, in our style
    return canvas


def render(figure: Figure) -> bytes:
    svg = io.BytesIO()
    with _styled():
        _canvas(figure).savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return svg.getvalue()


def import_matplotlib() -> None:
    for module in ("studyrunner.report.canvas", "matplotlib.backends.backend_svg"):
        import_module(module)


def tick(value: float) -> str:
    return words.number(value, 6) if not value or 1e-4 <= abs(value) < 1e6 else f"{value:.4g}"


def label(text: object, longest: int = _LONGEST_LABEL) -> str:
    whole = " ".join(words.printable(str(text)).split())
    return whole if len(whole) <= longest else whole[: longest - 1] + "…"


def life_label(distribution: str) -> str:
    return label(words.family(distribution), 24)


def in_unit(quantity: str, unit: str | None) -> str:
    return f"{quantity} ({label(unit or 'time units')})"


def cost_label(unit: str | None) -> str:
    return label(f"Cost {words.per(unit)}", 32)


def legend(axes: Any, columns: int = 3) -> None:
    """Add the legend above the plot, where it hides nothing."""
    if handles := axes.get_legend_handles_labels()[0]:
        if len(handles) > 2 * columns:
            axes.figure.subplots_adjust(top=0.8)
        axes.legend(
            loc="lower center", bbox_to_anchor=(0.45, 1.0), ncols=columns, borderaxespad=0.2
        )


def name_rows(axes: Any, names: Sequence[object]) -> None:
    """Label the y axis with names, the first at the top, and make room for them."""
    labels = [label(name) for name in names]
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.grid(False, axis="y")
    axes.figure.subplots_adjust(left=min(0.08 + 0.018 * max(map(len, labels)), 0.44))


def bars(axes: Any, names: Sequence[object], values: Sequence[float], quantity: str) -> None:
    axes.barh(range(len(values)), values, color=BLUE, height=0.65)
    name_rows(axes, names)
    axes.set_xlabel(quantity)
    axes.figure.subplots_adjust(top=0.97)
