"""Small pieces of messages and notes."""

from collections.abc import Iterable

from studyrunner.words import series

_LONGEST_QUOTE = 60


def quoted(text: str) -> str:
    """A cell or header, short enough and safe to print on one line."""
    clean = "".join(char for char in " ".join(text.split()) if char.isprintable())
    return f"'{clean}'" if len(clean) <= _LONGEST_QUOTE else f"'{clean[:_LONGEST_QUOTE]}...'"


def listed(texts: Iterable[str], most: int = 8) -> str:
    items = list(texts)
    shown = [quoted(text) if text else "an empty cell" for text in items[:most]]
    if len(items) > most:
        shown.append(f"{len(items) - most:,} more")
    return series(shown)
