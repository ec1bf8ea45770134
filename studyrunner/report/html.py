"""A page as one self-contained HTML file, with its figures beside it."""

import re
from base64 import b64encode
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from hashlib import sha256
from itertools import chain, groupby
from operator import call
from pathlib import Path
from typing import Any

from studyrunner import words
from studyrunner.parallel import mapped
from studyrunner.report import common
from studyrunner.report.page import Block, Figure, Later, Listing, Page, Section, Table, WhatIf
from studyrunner.report.plotting import cost_label, import_matplotlib, in_unit, render
from studyrunner.report.remarks import of_study
from studyrunner.report.sketch import drawn

Maker = Callable[[], dict[str, bytes]]
"""A function that gives some files, by name."""
_HERE = Path(__file__).parent
_LATER_AT_ONCE = 50
_MOST_IN_A_NOTEBOOK = 20  # rows of a table


@cache
def _template(name: str) -> Any:
    from jinja2 import Environment, StrictUndefined

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"kind": lambda block: type(block).__name__, "drawn": drawn}
    environment.globals |= {"in_unit": in_unit, "cost_label": cost_label}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.from_string((_HERE / f"{name}.html.j2").read_text("utf-8"))


def fragment(title: str, text: str, tables: Sequence[Table], remarks: Sequence[str] = ()) -> str:
    """An HTML fragment for a notebook. It takes its style from the notebook."""
    shown = {"title": title, "text": text, "tables": tables, "remarks": remarks}
    return words.printable(_template("notebook").render(**shown, most=_MOST_IN_A_NOTEBOOK))


def _script(page: Page, sections: Sequence[Section]) -> str:
    blocks = [*page.overview, *(block for section in sections for block in section.blocks)]
    names = []
    if any(isinstance(block, Table) and block.sortable for block in blocks):
        names.append("tables")
    if any(isinstance(block, WhatIf) for block in blocks):
        names.append("what_if")
    files = (_HERE / "scripts" / f"{name}.js" for name in ("numbers", *names))
    return "\n".join(path.read_text("utf-8") for path in files) if names else ""


def report_files(page: Page, config: str, others: Sequence[Maker] = ()) -> dict[str, bytes]:
    """The report and its figures, and the files that `others` make while the figures are drawn."""
    result, checks = page.result, common.checks_table(page.result)
    compared: list[Block] = [checks, *common.known_differences(result)] if checks else []
    settings = re.sub(r"^expect:\n(?:[- ].*\n)*", "", config, flags=re.MULTILINE)  # shown above
    sections = [
        *_with_blocks_made(page.sections),
        Section("Published beside computed", compared),
        Section("Inputs", [*common.what_was_read(result), Listing(settings)]),
    ]
    if page.figures:
        import_matplotlib()  # once here, and not in each worker
    files = _files_of([*others, *(partial(_figure_file, each) for each in page.figures.values())])
    script, figures = _script(page, sections), {n: files[f"figures/{n}.svg"] for n in page.figures}
    text = _template("report").render(
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        page=page,
        warnings=of_study(page),
        sections=[(section, _rows(section)) for section in sections if section.blocks],
        images={name: b64encode(svg).decode() for name, svg in figures.items()},
    )
    return {"report.html": words.printable(text).encode(), **files}


def _files_of(makers: Sequence[Maker]) -> dict[str, bytes]:
    """The files of all the makers, which are shared among the cores."""
    return {name: file for files in mapped(call, makers) for name, file in files.items()}


def _figure_file(figure: Figure) -> dict[str, bytes]:
    return {f"figures/{figure.name}.svg": render(figure)}


def _with_blocks_made(sections: Sequence[Section]) -> list[Section]:
    """The sections with each `Later` block made. Many are shared among the cores."""
    later = [b for section in sections for b in section.blocks if isinstance(b, Later)]
    groups = [
        later[start : start + _LATER_AT_ONCE] for start in range(0, len(later), _LATER_AT_ONCE)
    ]
    blocks = chain.from_iterable(mapped(lambda group: [each.make() for each in group], groups))
    by_block = dict(zip(map(id, later), blocks, strict=True))
    return [_made(section, by_block) for section in sections]


def _made(section: Section, by_block: dict[int, Any]) -> Section:
    blocks = (by_block.get(id(block), block) for block in section.blocks)
    return replace(section, blocks=[block for block in blocks if block is not None])


def _rows(section: Section) -> list[list[Block]]:
    """A section's blocks grouped into rows. Neighbouring figures share a row."""
    runs = groupby(section.blocks, key=lambda block: isinstance(block, Figure) or object())
    return [list(blocks) for _, blocks in runs]
