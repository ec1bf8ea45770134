"""A result's warnings in brief: one line for each kind, however many components have it."""

import re

from studyrunner import words
from studyrunner.report.page import Page, worth_showing

_MOST_NAMED, _MOST_KINDS = 4, 8


def remarks(page: Page) -> list[str]:
    components = page.result.get("components", ())
    kinds: dict[tuple[str, str], list[tuple[str, str]]] = {}
    for each in components:
        if error := each.get("error"):
            kind = re.sub(r"[\d,.]+|'[^']*'", "", error)
            kinds.setdefault(("No answer", kind), []).append((each["name"], error))
    for each in components:
        for code, message in {w["code"]: w["message"] for w in worth_showing(each)}.items():
            kinds.setdefault((f"Warning ({code})", ""), []).append((each["name"], message))
    lines = [_line(title, found) for (title, _), found in kinds.items()]
    if len(lines) > _MOST_KINDS:
        lines[_MOST_KINDS:] = [f"The folder has {len(lines) - _MOST_KINDS} more kinds of warning."]
    # The components' lines already say which components have no answer.
    overall = [w for w in page.warnings if w["code"] != "components_without_answer"]
    return [*(f"Warning ({w['code']}): {w['message']}" for w in overall), *lines]


def _line(title: str, found: list[tuple[str, str]]) -> str:
    names, messages = zip(*found, strict=True)
    shown = [
        *names[:_MOST_NAMED],
        *([f"{len(names) - _MOST_NAMED:,} more"] if len(names) > _MOST_NAMED else []),
    ]
    separator = ": " if len(set(messages)) == 1 else f". For {names[0]}: "
    return f"{title} for {words.series(shown)}{separator}{messages[0]}"
