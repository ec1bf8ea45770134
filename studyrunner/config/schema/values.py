"""The kinds of value that config keys take."""

from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    model_validator,
)


def no_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("it must be a number")
    return value


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def as_word(value: Any) -> Any:
    return str(value).lower() if isinstance(value, bool) else value


def _rising(table: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if len(table) < 2 or len({age for age, _ in table}) < len(table):
        raise ValueError("a table needs two or more [interval, value] pairs, each interval once")
    return tuple(sorted(table))


MOST = 1e100  # a size at which no product or quotient of a study overflows
Number = Annotated[float, BeforeValidator(no_flag)]
Positive = Annotated[float, Field(gt=0, le=MOST), BeforeValidator(no_flag)]
NonNegative = Annotated[float, Field(ge=0, le=MOST), BeforeValidator(no_flag)]
Share = Annotated[float, Field(ge=0, le=1), BeforeValidator(no_flag)]
Whole = Annotated[int, Field(ge=0), BeforeValidator(no_flag)]
Text = Annotated[str, BeforeValidator(as_word)]
Words = Annotated[tuple[Text, ...], BeforeValidator(as_list)]


class Section(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )


class BuildUp(Section):
    materials: NonNegative = 0
    labour: NonNegative = 0
    workshop_overhead_pct: NonNegative = 0
    company_overhead_pct: NonNegative = 0
    parts: NonNegative = 0
    downtime: NonNegative = 0

    def __float__(self) -> float:
        overhead = (self.workshop_overhead_pct + self.company_overhead_pct) / 100
        return float(self.materials + self.labour * (1 + overhead) + self.parts + self.downtime)

    @model_validator(mode="after")
    def _costs_something(self) -> Self:
        if not float(self):
            raise ValueError("its parts must add up to more than 0")
        return self


def _one_or_many(*many: type) -> Discriminator:
    """A discriminator that tags a value as `<many>` if it has one of these types, else `<one>`.

    Tags in angle brackets are left out of error messages.
    """
    return Discriminator(lambda value: "<many>" if isinstance(value, many) else "<one>")


Cost = Annotated[
    Annotated[Positive, Tag("<one>")] | Annotated[BuildUp, Tag("<many>")],
    _one_or_many(dict, BuildUp),
]
_Table = Annotated[tuple[tuple[NonNegative, NonNegative], ...], AfterValidator(_rising)]
Schedule = Annotated[
    Annotated[NonNegative, Tag("<one>")] | Annotated[_Table, Tag("<many>")],
    _one_or_many(list, tuple),
]


class TableFile(Section):
    """How to read a table, where that can't be detected."""

    files: ClassVar[tuple[str, ...]]
    """The section's keys that name files."""
    sheet: int | str | None = None
    decimal: str | None = None
    encoding: str | None = None
