"""The keys under `wear`."""

from typing import Annotated, Literal

from pydantic import Field

from studyrunner.config.schema.values import MOST, NonNegative, Number, Positive, Section, Text

_Level = Annotated[Number, Field(ge=-MOST, le=MOST)]


class Wear(Section):
    limit: _Level | None = None
    start: _Level | None = None
    model: Literal["unit_rates", "gamma", "wiener", "path"] = "unit_rates"
    curve: Literal["linear", "exponential", "power"] | None = None
    Ci: NonNegative | None = None
    interval: Positive | None = None
    replace_from: _Level | None = None
    as_of: Text | None = None
