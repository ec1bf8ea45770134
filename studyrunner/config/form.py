"""How a key is asked for on the local page."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Field:
    key: str
    label: str
    hint: str = ""
    is_text: bool = False
    """Whether the value is a name or a date, and so is kept as it was typed."""
