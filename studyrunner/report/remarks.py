"""A result's warnings in brief: one line for each kind, however many components have it."""

import re
from dataclasses import dataclass

from studyrunner import words
from studyrunner.report.page import Page, worth_showing

_MOST_NAMED, _MOST_KINDS, _MOST_APART = 4, 8, 3


@dataclass(frozen=True)
class Remark:
    code: str | None
    """The warning's code; None for components without an answer."""
    names: list[str]
    """The components; none if the warning is about the whole study."""
    messages: list[str]

    def __str__(self) -> str:
        title, names = f"Warning ({self.code})" if self.code else "No answer", self.names
        if not names:
            more = len(self.messages) - 1
            return f"{title}: {self.messages[0]}" + (f" And {more:,} more like it." if more else "")
        rest = [f"{len(names) - _MOST_NAMED:,} more"] if len(names) > _MOST_NAMED else []
        separator = ": " if len(set(self.messages)) == 1 else f". For {names[0]}: "
        named = words.series([*names[:_MOST_NAMED], *rest])
        return f"{title} for {named}{separator}{self.messages[0]}"

    @property
    def label(self) -> str:
        """The kind, with its component or their number."""
        kind = self.code or "no answer"
        if len(self.names) == 1:
            return f"{kind} ({self.names[0]})"
        return f"{kind} ({len(self.names):,} components)" if self.names else kind


def by_kind(page: Page) -> list[Remark]:
    """The whole study's warnings, the components without an answer, and the others' warnings."""
    components = page.result.get("components", ())
    found = [(None, each["name"], each["error"]) for each in components if each.get("error")]
    for each in components:
        messages = {warning["code"]: warning["message"] for warning in worth_showing(each)}
        found += [(code, each["name"], message) for code, message in messages.items()]
    kinds: dict[str, Remark] = {}
    for code, name, message in found:
        kind = code or re.sub(r"[\d,.]+|'[^']*'", "", message)
        remark = kinds.setdefault(kind, Remark(code, [], []))
        remark.names.append(name)
        remark.messages.append(message)
    # The components' remarks already say which components have no answer.
    overall = [remark for remark in of_study(page) if remark.code != "components_without_answer"]
    return [*overall, *kinds.values()]


def of_study(page: Page) -> list[Remark]:
    """The whole study's warnings. Many of one kind become one remark."""
    kinds: dict[str, list[str]] = {}
    for warning in page.warnings:
        kinds.setdefault(warning["code"], []).append(warning["message"])
    return [
        Remark(code, [], group)
        for code, messages in kinds.items()
        for group in ([messages] if len(messages) > _MOST_APART else [[each] for each in messages])
    ]


def remarks(page: Page) -> list[str]:
    found = by_kind(page)
    most = sum(not remark.names for remark in found) + _MOST_KINDS
    rest = [f"The folder has {len(found) - most} more kinds of warning."] if found[most:] else []
    return [*map(str, found[:most]), *rest]
