"""The parts that every kind of report has: what was read, the checks, and the schemes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from studyrunner import words
from studyrunner.policy.optimum import REAL_GAIN
from studyrunner.report.page import Block, Section, Table, WhatIf
from studyrunner.report.plotting import cost_label, in_unit
from studyrunner.study.evidence import SMALL_SAVING
from studyrunner.study.records import Record, as_json
from studyrunner.words import spaced

MOST_DRAWN = 12  # components in a chart
_MOST_IN_FULL = 6  # components with full figures; the others get a sketch, which is far quicker
NO_ANSWERS = "No component has an answer: each row says why"
_TABLE_ERROR = 1e-7  # the relative error of a cost that the page's script interpolates


def what_was_read(result: Record) -> list[str]:
    if not result.get("read"):
        return []
    data, read = result["data"], result["read"]
    columns = ", ".join(f"{role} from '{header}'" for role, header in read["columns"].items())
    nouns = (
        noun for noun in ("failure", "suspension", "order", "row", "reading") if f"{noun}s" in data
    )
    counts = (words.counted(data[f"{noun}s"], noun) for noun in nouns)
    return [f"Read {' and '.join(counts)}: {columns}.", *read["notes"]]


def checks_table(result: Record) -> Table | None:
    checks = result.get("checks")
    if not checks:
        return None
    rows = [
        [c["key"], shown(c["expected"], 8), shown(c["actual"], 6), spaced(c["status"])]
        for c in checks
    ]
    statuses = [check["status"] for check in checks]
    tally = f"{statuses.count('match')} of {len(checks)} match"
    if known := statuses.count("known_difference"):
        tally += f", with {words.counted(known, 'known difference')}"
    return Table(
        ["Result", "Published or expected", "Computed", "Status"],
        rows,
        f"Checks: {tally}.",
        text_columns=(0, 3),
        marked=[row for row, check in enumerate(checks) if check["status"] == "differs"],
    )


def known_differences(result: Record) -> list[str]:
    keys: dict[str, list[str]] = {}
    for check in result.get("checks", ()):
        if check["status"] == "known_difference":
            keys.setdefault(check["note"], []).append(check["key"])
    return [f"{', '.join(names)}: {note}" for note, names in keys.items()]


def shown(value: Any, digits: int = 4) -> str:
    """Any value of a result, as text."""
    if isinstance(value, list):
        return f"[{', '.join(shown(item, digits) for item in value)}]"
    if isinstance(value, bool):
        return str(value).lower()
    return words.number(value, digits) if isinstance(value, int | float | None) else str(value)


def scheme_tables(
    schemes: Record, label: Callable[[Any], str], shade: Callable[[Any], float]
) -> list[Block]:
    """Heat maps of the winner: rankings against normalizations, then against weightings."""
    study_scheme, blocks = schemes["own"], list[Block]()
    for varied, held in (("normalization", "weighting"), ("weighting", "normalization")):
        cells = {
            (w["ranking"], w[varied]): w
            for w in schemes["winners"]
            if w[held] == study_scheme[held]
        }
        rankings, options = (list(dict.fromkeys(names)) for names in zip(*cells, strict=True))
        grid = [[cells[ranking, option] for option in options] for ranking in rankings]
        blocks.append(
            Table(
                ["Ranking", *map(spaced, options)],
                [
                    [spaced(ranking), *(_cell(cell, label) for cell in row)]
                    for ranking, row in zip(rankings, grid, strict=True)
                ],
                f"The winner under each ranking and {varied}, with the {held} "
                f"{spaced(study_scheme[held])}. Under it is the rank correlation with this "
                "study's own order."
                + (
                    " A star marks a tie."
                    if any(cell.get("tied") for cell in cells.values())
                    else ""
                ),
                shades=[
                    [None, *(shade(c["winner"]) if "winner" in c else None for c in r)]
                    for r in grid
                ],
            )
        )
    return blocks


def _cell(cell: Record, label: Callable[[Any], str]) -> str:
    if "winner" not in cell:
        return "n/a"
    agreement = words.NOTHING if cell["agreement"] is None else f"{cell['agreement']:.2f}"
    star = "*" if cell["tied"] else ""
    return f"{label(cell['winner'])}{star}\n{agreement}"


def weights_sentence(weights: dict[str, float], consistency_ratio: float | None) -> str:
    text = ", ".join(f"{name} {words.percent(weight, 0)}" for name, weight in weights.items())
    return (
        text if consistency_ratio is None else f"{text} (consistency ratio {consistency_ratio:.3f})"
    )


def what_if_block(
    curve: Record,
    costs: dict[str, str],
    unit: str | None,
    currency: str | None,
    rival: str,
    note: str,
) -> WhatIf:
    """The interactive cost curve. `costs` has the label of each cost that the reader can change."""
    units = {
        "unit": [words.age(n, unit or words.TIME_UNIT).partition(" ")[2] for n in (1, 2)],
        "rate": f"{currency or ''} {words.per(unit)}".strip(),
    }
    inputs = costs | {"interval": in_unit("Your interval", unit)}
    axes = (in_unit("Interval", unit), cost_label(unit))
    thresholds = {"real_gain": max(REAL_GAIN, _TABLE_ERROR), "small_saving": SMALL_SAVING}
    return WhatIf(as_json(curve | units | thresholds), inputs, axes, rival, note)


def component_pages(
    components: Sequence[Record],
    table: Table,
    blocks_of: Callable[[Record, str, bool], list[Block]],
) -> tuple[Table, list[Section]]:
    """A fleet's table with each row linked to its component's section, and those sections.

    `blocks_of` gets a component that has an answer, its anchor, and whether to draw full figures.
    """
    anchors = [f"component-{number}" for number in range(1, len(components) + 1)]
    sections = []
    for place, (component, anchor) in enumerate(zip(components, anchors, strict=True)):
        blocks: list[Block]
        if component["recommendation"] is None:
            blocks = [f"No answer. {component['error']}"]
        else:
            blocks = blocks_of(component, anchor, place < _MOST_IN_FULL)
        sections.append(Section(component["name"], blocks, anchor))
    return replace(table, links=anchors, sortable=len(anchors) > 2), sections
