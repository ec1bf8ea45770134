"""The words in vocabulary.toml, as sets."""

import tomllib
from pathlib import Path

_SECTIONS: dict[str, dict[str, frozenset[str]]] = {
    section: {name: frozenset(text.split()) for name, text in entries.items()}
    for section, entries in tomllib.loads(
        Path(__file__).with_suffix(".toml").read_text("utf-8")
    ).items()
}
HEADERS, CELLS, PROGRESS = (_SECTIONS[name] for name in ("headers", "cells", "progress"))
DATE_PARTS = {word: part for part, words in _SECTIONS["date_parts"].items() for word in words}
UNITS = {word: unit for unit, words in _SECTIONS["units"].items() for word in words}
WHOLE_HEADERS = {name: role for role, names in _SECTIONS["whole_headers"].items() for name in names}
