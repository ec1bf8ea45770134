"""One study, validated and frozen."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from studyrunner.config.compose.tree import Tree
from studyrunner.config.option import Option
from studyrunner.config.schema.from_data import AMOUNT_OF
from studyrunner.config.schema.schema import EARLIER_DEFAULTS, Settings
from studyrunner.data.options import NO_COLUMN
from studyrunner.data.units import has_unit
from studyrunner.decision.scheme import Scheme
from studyrunner.errors import ConfigError
from studyrunner.policy.availability import Downtime
from studyrunner.policy.base import PolicyTraits, traits_of
from studyrunner.policy.model import CRITERIA


@dataclass(frozen=True, eq=False)
class Study:
    settings: Settings
    options: dict[str, Option]
    components: dict[str, "Study"] = field(default_factory=dict)
    is_member: bool = False
    """Whether this study is a component of another study."""
    as_given: Tree = field(default_factory=dict)
    """The keys that hold a value with a unit, or `log`, as they were given."""
    from_data: dict[str, bool] = field(default_factory=dict)
    """The keys given as `log`, with whether each also has a typed value to fall back on."""
    amounts: Mapping[str, Any] = field(default_factory=dict)
    """Once numbers have replaced `log`: where each came from."""
    follows: dict[str, set[str]] = field(default_factory=dict)
    """The keys that each key refers to. A component's are under `components.NAME.KEY`."""
    in_unit: Callable[[str | None], "Study"] | None = None
    """A function that rebuilds the study in a given unit, if only the data can tell the unit.

    Until the study is rebuilt, the values of the keys in `as_given` are placeholders.
    """

    @property
    def is_fleet(self) -> bool:
        return bool(self.settings.components) or self.is_grouped

    @property
    def is_grouped(self) -> bool:
        data = self.settings.data
        return bool(
            data
            and (data.parts or (data.group or NO_COLUMN).strip().lower() not in ("", NO_COLUMN))
        )

    @property
    def traits(self) -> PolicyTraits:
        return traits_of(self.options["cost"].strategy)

    @cached_property
    def downtime(self) -> Downtime | None:
        """The downtimes; None if tp or tk is missing and failures aren't hidden.

        Hidden failures cause downtime even without tp and tk.
        """
        given = self.settings
        if given.tp is None or given.tk is None:
            return Downtime(0.0, 0.0) if self.traits.hidden_failures else None
        return Downtime(given.tp, given.tk, given.tcr or 0.0, given.tcr_ratio or 0.0)

    @property
    def criteria(self) -> tuple[str, ...]:
        """The criteria that the intervals are ranked on.

        The default is cost, and also availability if there are downtimes. With hidden failures it
        is cost alone, as the cost already includes the time spent failed.
        """
        return (
            self.settings.criteria
            or CRITERIA[: 2 if self.downtime and not self.traits.hidden_failures else 1]
        )

    @cached_property
    def scheme(self) -> Scheme:
        strategies = {
            g: self.options[g].strategy for g in ("normalization", "weighting", "ranking")
        }
        return Scheme(**strategies, given=self.settings.weights)

    @property
    def amounts_needed(self) -> tuple[str, ...]:
        """Which of `cost` and `downtime` this study or its components take from the data."""
        needed = {AMOUNT_OF[key] for key in self.from_data}
        if self.settings.downtime_cost and self.settings.tk is None:
            needed.add("downtime")
        for component in self.components.values():
            if component.settings.data == self.settings.data:
                needed.update(component.amounts_needed)
        return tuple(sorted(needed))

    def with_options(self, **options: Option) -> "Study":
        return replace(self, options=self.options | options)

    def setting(self, **values: object) -> "Study":
        """A copy of the study with other settings. The caller must validate the values."""
        from_data = {key: typed for key, typed in self.from_data.items() if key not in values}
        return replace(self, settings=self.settings.model_copy(update=values), from_data=from_data)

    def refuse_left_behind(self, component: str, given: Collection[str], table: str) -> None:
        """Raise ConfigError if a key refers to another key that a table sets for this component.

        The table is read after references are resolved, so the reference would keep the old value.
        """
        for key, followed in self.follows.items():
            owner, _, key = key.removeprefix("components.").rpartition(".")
            if owner in ("", component) and key not in given:
                for other in sorted(followed.intersection(given)):
                    raise ConfigError(
                        f"{key} refers to {other}, which {table} gives for each component, and a "
                        f"reference can't follow a table. Give {key} a column there, or a value."
                    )

    def written(self) -> Tree:
        """The study as the contents of a study file, with every default written out."""
        tree = self.settings.model_dump(mode="json", by_alias=True, exclude_none=True)
        tree["output"].pop("dir", None)
        if self.options["analysis"].name != "interval":
            tree = {key: value for key, value in tree.items() if key not in EARLIER_DEFAULTS}
        tail = {key: tree.pop(key, None) for key in ("output", "expect")}
        groups = {group: chosen.written for group, chosen in self.options.items()}
        for key, given in self.as_given.items():
            if key in groups:
                groups[key] = groups[key] | {k: v for k, v in given.items() if has_unit(v)}
            else:
                tree[key] = given
        if self.settings.components:
            tree["components"] = self.settings.components
        return {
            key: value for key, value in (tree | groups | tail).items() if value not in (None, {})
        }
