"""A reason why advice on overhauls is only tentative."""

from typing import NamedTuple


class Doubt(NamedTuple):
    code: str
    clause: str
    """For the headline, after "but"."""
    next_step: str
    message: str | None
    """Its warning; None if the reading gives that."""
