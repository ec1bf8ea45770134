"""A page as one self-contained HTML file, with its figures beside it."""

import re
from base64 import b64encode
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any

from studyrunner import words
from studyrunner.report import common
from studyrunner.report.page import Block, Figure, Listing, Page, Section
from studyrunner.report.plotting import render


@cache
def _template() -> Any:
    from jinja2 import Environment, StrictUndefined

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    return environment.from_string(Path(__file__).with_name("report.html.j2").read_text("utf-8"))


def report_files(page: Page, config: str) -> dict[str, bytes]:
    result, checks = page.result, common.checks_table(page.result)
    compared: list[Block] = [checks, *common.known_differences(result)] if checks else []
    settings = re.sub(r"^expect:\n(?:[- ].*\n)*", "", config, flags=re.MULTILINE)  # shown above
    sections = [
        *page.sections,
        Section("Published beside computed", compared),
        Section("Inputs", [*common.what_was_read(result), Listing(settings)]),
    ]
    figures = {b.name: render(b) for s in sections for b in s.blocks if isinstance(b, Figure)}
    text = _template().render(
        page=page,
        sections=[(section, _rows(section)) for section in sections if section.blocks],
        images={name: b64encode(svg).decode() for name, svg in figures.items()},
    )
    files = {f"figures/{name}.svg": svg for name, svg in figures.items()}
    return {"report.html": words.printable(text).encode(), **files}


def _rows(section: Section) -> list[list[Block]]:
    """Neighbouring figures share a row."""
    runs = groupby(section.blocks, key=lambda block: isinstance(block, Figure) or object())
    return [list(blocks) for _, blocks in runs]
