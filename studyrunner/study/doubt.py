"""A reason why advice is only tentative."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Doubt:
    code: str
    clause: str
    """For the headline, after "but"."""
    next_step: str
    message: str | None
    """Its warning; None if that is given elsewhere."""
