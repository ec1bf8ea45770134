"""The keys under `machine`, for a study of economic life."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from studyrunner.config.schema.values import MOST, NonNegative, Number, Positive, Section, as_list

MOST_PERIODS = 1_000
_LOSS = re.compile(r"(\d+\.?\d*|\.\d+)\s*%\s*(?:(?:/|per\b|a\b)\s*(?:year|yr|y|a|annum))?")


def yearly_loss(text: str) -> float:
    """The share of its value that a machine loses in a year, from text such as '20%/year'."""
    if not (found := _LOSS.fullmatch(text.strip().lower())) or float(found[1]) > 100:
        raise ValueError(
            "it must be a list of values, one value, or a yearly loss of up to 100%, like 20%/year"
        )
    return float(found[1]) / 100


def _loss(text: str) -> str:
    yearly_loss(text)
    return text


def _shape(value: Any) -> str:
    if isinstance(value, str):
        return "<word>"
    return "<many>" if isinstance(value, list | tuple) else "<one>"


_Length = Field(min_length=1, max_length=MOST_PERIODS)
_Value = Annotated[Number, Field(ge=-MOST, le=MOST)]  # negative if disposal costs money
Resale = Annotated[
    Annotated[_Value, Tag("<one>")]
    | Annotated[tuple[_Value, ...], _Length, Tag("<many>")]
    | Annotated[str, AfterValidator(_loss), Tag("<word>")],
    Discriminator(_shape),
]


class MachineCosts(Section):
    price: NonNegative | None = None
    running: Annotated[tuple[NonNegative, ...], BeforeValidator(as_list), _Length] | None = None
    resale: Resale | None = None


class Machine(MachineCosts):
    challenger: (
        Annotated[
            Annotated[Positive, Tag("<one>")] | Annotated[MachineCosts, Tag("<many>")],
            Discriminator(lambda v: "<many>" if isinstance(v, dict | MachineCosts) else "<one>"),
        ]
        | None
    ) = None
    rebuild: NonNegative | None = None
    age: NonNegative | None = None
    step: Positive | None = None
    timing: Literal["end", "middle", "start"] = "end"
    inflation: Number | None = None
