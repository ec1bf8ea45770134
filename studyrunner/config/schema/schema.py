"""Every config key outside the groups, with its type and range."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    model_validator,
)

from studyrunner.config.schema.data_keys import Data
from studyrunner.config.schema.machine_keys import Machine
from studyrunner.config.schema.values import (
    Cost,
    NonNegative,
    Number,
    Positive,
    Schedule,
    Section,
    Share,
    TableFile,
    Text,
    Whole,
    Words,
    as_list,
    as_word,
    no_flag,
)
from studyrunner.config.schema.wear_keys import Wear
from studyrunner.errors import ConfigError

MOST_SAMPLES = 100_000
MOST_CHECKS = 100_000
MOST_SHUTDOWNS = 1_000


class Mode(Section):
    Ck: Cost | None = None
    params: dict[str, Number] = Field(default_factory=dict)


def _range(ends: Any) -> Any:
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise ValueError("it must be a range, written as [LOW,HIGH]")
    return ends


def _wide(ends: tuple[float, float]) -> tuple[float, float]:
    if not ends[0] * 1.001 < ends[1] <= ends[0] * 1e6:
        raise ValueError(
            "the low end must come first, and the high end be 1.001 to a million times it; a "
            "value that is known goes in params"
        )
    return ends


_Range = Annotated[tuple[Positive, Positive], BeforeValidator(_range), AfterValidator(_wide)]


class Priors(Section):
    shape: _Range | None = None
    scale: _Range | None = None


class Candidates(Section):
    start: Positive | None = None
    stop: Positive | None = None
    step: Positive | None = None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.start and self.stop and self.start > self.stop:
            raise ValueError("start must be at most stop")
        return self


class Constraints(Section):
    min_reliability: Share | None = None
    min_availability: Share | None = None
    max_cost: Positive | None = None


class Monitoring(Section):
    A: NonNegative
    D: Positive
    Ca: NonNegative
    K: Annotated[Share, Field(gt=0)]


class Matrix(TableFile):
    files = ("path",)
    path: str | None = None
    rows: Any = None
    minimize: Words | None = None


class Fleet(TableFile):
    files = ("costs",)
    costs: str | None = None


class Stage(Section):
    checks: Annotated[int, Field(ge=1, le=MOST_CHECKS), BeforeValidator(no_flag)]
    rate: NonNegative | None = Field(None, alias="lambda")
    beta: Positive | None = None
    counts: tuple[Whole, Whole, Whole, Whole] | None = None


def _number_or_word(value: Any) -> str:
    return "<word>" if value == "counts" else "<one>"


class Control(TableFile):
    files = ("records",)
    checks_per_year: Positive
    t_ptc: NonNegative
    t_rc: NonNegative
    T_d: NonNegative
    c_ptc: NonNegative
    c_rc: NonNegative
    c_inl: NonNegative
    c_i: NonNegative
    C_ps: NonNegative
    stages: Annotated[dict[str, Stage], Field(min_length=1, max_length=100)]
    p: (
        Annotated[
            Annotated[Share, Tag("<one>")] | Annotated[Literal["counts"], Tag("<word>")],
            Discriminator(_number_or_word),
        ]
        | None
    ) = None
    records: str | None = None
    equation: Literal[12, 13] = 12
    tau_from: Literal["stage", "life"] = "stage"
    tau_step: Positive = 1


def _time_or_date(value: Any) -> str:
    return "<word>" if isinstance(value, str) else "<one>"


_Moment = Annotated[
    Annotated[NonNegative, Tag("<one>")] | Annotated[str, Tag("<word>")],
    Discriminator(_time_or_date),
]
"""A time from the start of the plan, or a date."""


class RegularShutdowns(Section):
    every: Positive
    first: _Moment | None = None


_Shutdowns = Annotated[
    Annotated[RegularShutdowns, Tag("<one>")]
    | Annotated[
        tuple[_Moment, ...],
        BeforeValidator(as_list),
        Field(min_length=1, max_length=MOST_SHUTDOWNS),
        Tag("<many>"),
    ],
    Discriminator(
        lambda value: "<one>" if isinstance(value, dict | RegularShutdowns) else "<many>"
    ),
]


class Plan(Section):
    horizon: Positive | None = None
    step: Positive | None = None
    as_of: str | None = None
    follow: Literal["recommended", "current", "grouping", "cap"] = "recommended"
    round: bool | None = None
    shutdowns: _Shutdowns | None = None
    lead_time: Positive | None = None
    service_level: Annotated[float, Field(gt=0, lt=1)] = 0.95
    setup_cost: Positive | None = None
    max_hours: NonNegative | None = None
    max_spend: NonNegative | None = None
    period: Positive | None = None
    menu: Annotated[tuple[Positive, ...], BeforeValidator(as_list), Field(min_length=1)] | None = (
        None
    )

    @model_validator(mode="after")
    def _one_cap(self) -> Self:
        caps = [cap for cap in (self.max_hours, self.max_spend) if cap is not None]
        if len(caps) > 1:
            raise ConfigError("plan.max_hours and plan.max_spend are two caps. Keep one.")
        if not caps and (self.period or self.menu):
            raise ConfigError("plan.period and plan.menu need plan.max_hours or plan.max_spend.")
        if self.follow == "cap" and not caps:
            raise ConfigError("plan.follow=cap needs a cap. Give plan.max_hours or plan.max_spend.")
        if self.follow == "grouping" and not self.setup_cost:
            raise ConfigError("plan.follow=grouping needs a visit's cost. Give plan.setup_cost.")
        for key in ("shutdowns", "round") if self.follow in ("grouping", "cap") else ():
            if getattr(self, key):
                raise ConfigError(
                    f"plan.{key} and plan.follow={self.follow} would both set the dates. Keep one."
                )
        return self


class Uncertainty(Section):
    samples: Annotated[int, Field(ge=0, le=MOST_SAMPLES), BeforeValidator(no_flag)] | None = None
    level: Annotated[float, Field(gt=0, lt=1)] = 0.9


class Check(Section):
    key: Annotated[str, Field(pattern=r"^\w")]
    value: Any = None
    tolerance: NonNegative | None = None
    note: str | None = None


def _checks(value: Any) -> Any:
    """`expect` as a list of checks.

    It may also be written as a mapping from result keys to values, or to a check's other fields.
    """
    if not isinstance(value, dict):
        return value
    if "key" in value:
        return [value]
    return [{"key": k, **(v if isinstance(v, dict) else {"value": v})} for k, v in value.items()]


class Output(Section):
    dir: str | None = None
    report: bool = True
    runs: bool = False


class Settings(Section):
    name: Text = "study"
    unit: Text | None = None
    data: Data | None = None
    params: dict[str, Number] = Field(default_factory=dict)
    prior: Priors | None = None
    conditions: dict[str, Annotated[float | str, BeforeValidator(as_word)]] = Field(
        default_factory=dict
    )
    Ck: Cost | None = None
    Cp: Cost | None = None
    Cp_shutdown: Cost | None = None
    downtime_cost: NonNegative | None = None
    modes: dict[str, Mode] = Field(default_factory=dict)
    tp: NonNegative | None = None
    tk: Schedule | None = None
    tcr: Schedule | None = None
    tcr_ratio: NonNegative | None = None
    discount_rate: NonNegative | None = None
    current_interval: Positive | None = None
    max_extension: Annotated[Number, Field(ge=1)] = 2.0
    inference: Literal["averaged", "best_fit"] = "averaged"
    effort: Literal["standard", "thorough"] = "standard"
    criteria: Annotated[Words, Field(min_length=1)] | None = None
    weights: dict[str, NonNegative] = Field(default_factory=dict)
    candidates: Candidates | None = None
    constraints: Constraints | None = None
    evaluate_at: Annotated[tuple[Positive, ...], BeforeValidator(as_list)] | None = None
    monitoring: Monitoring | None = None
    period: Positive | None = None
    units: Positive | None = None
    usage: Text | None = None
    currency: Text | None = None
    ages: (
        Annotated[tuple[NonNegative, ...], BeforeValidator(as_list), Field(min_length=1)] | None
    ) = None
    hours_planned: NonNegative | None = None
    hours_failure: NonNegative | None = None
    plan: Plan | None = None
    months: Literal["calendar", "equal"] = "calendar"
    random_streams: Literal["separate", "shared"] = "separate"
    due_rows: Literal["as_listed", "numbered"] = "as_listed"
    components: Annotated[dict[str, dict[str, Any]], Field(min_length=1)] | None = None
    matrix: Matrix | None = None
    fleet: Fleet | None = None
    control: Control | None = None
    machine: Machine | None = None
    wear: Wear | None = None
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)
    seed: Whole = 0
    expect: (
        Annotated[
            Annotated[Literal["skipped"], Tag("<word>")]
            | Annotated[tuple[Check, ...], BeforeValidator(_checks), Tag("<many>")],
            Discriminator(lambda value: "<word>" if value == "skipped" else "<many>"),
        ]
        | None
    ) = None
    output: Output = Field(default_factory=Output)


EARLIER_DEFAULTS = {
    "max_extension": 1.2,
    "inference": "best_fit",
    "effort": "thorough",
    "months": "equal",
    "random_streams": "shared",
    "due_rows": "numbered",
}
"""The values that these keys had before version 0.3, in which they couldn't be set."""
EARLIER_READING = {"renews": ["all"], "check_structure": False}
"""The same for the keys under `data`."""


def file_keys() -> dict[str, tuple[str, ...]]:
    return {
        name: section.files
        for name, field in Settings.model_fields.items()
        for section in get_args(field.annotation)
        if isinstance(section, type) and issubclass(section, TableFile)
    }
