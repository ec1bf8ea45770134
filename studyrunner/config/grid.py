"""The points of a sweep: each case with each combination of the swept values."""

import math
import shlex
from collections.abc import Sequence
from dataclasses import is_dataclass
from functools import cache
from typing import Any

import numpy as np
from pydantic import ValidationError

from studyrunner.arrays import IntArray
from studyrunner.config.building import build_study
from studyrunner.config.compose import overrides
from studyrunner.config.compose.tree import (
    FILE_KEYS,
    FILES,
    GROUPS,
    Tree,
    apply,
    leaves,
    overlap,
    pruned,
)
from studyrunner.config.compose.yaml_text import inline_yaml
from studyrunner.config.files import FOLDER
from studyrunner.config.interpolate.references import escaped
from studyrunner.config.request import Request
from studyrunner.config.schema.messages import UnknownKeyError, explain
from studyrunner.config.schema.schema import Settings
from studyrunner.config.study import Study
from studyrunner.errors import ConfigError, StudyError

_PROBES = 200


class Grid:
    """The points of a sweep, numbered as in Hydra: the last key changes fastest."""

    def __init__(self, request: Request) -> None:
        self.request, tree = request, request.tree
        self.cases: dict[str, Tree] = tree.get("cases") or {}
        self.axes: dict[str, Sequence[Any]] = {"case": list(self.cases)} if self.cases else {}
        swept = tree.get("sweep") or {}
        self.axes |= {key: overrides.expand(key, values) for key, values in swept.items()}
        self.size = math.prod(len(values) for values in self.axes.values())
        overrides.check_points(self.size)
        self._base = {k: v for k, v in tree.items() if k not in ("sweep", "cases", "expect")}
        try:
            self.output = Settings.model_validate(pruned({"output": tree.get("output")})).output
        except ValidationError as error:
            raise explain(error) from None
        self._settings_of = cache(request.catalog.settings_of)
        for name, case in {"": {}, **self.cases}.items():
            for key in leaves(case):
                if overlap(key, swept):
                    raise ConfigError(
                        f"{key} is both swept and set by the case '{name}'. Keep one."
                    )
            for key in (*swept, *case):
                if key.partition(".")[0] in ("output", "sweep", "cases", "case", "expect"):
                    raise ConfigError(f"{key} can't vary within a sweep. Give it one value.")

    @property
    def columns(self) -> list[str]:
        """The column name of each axis.

        `cost` and `availability` get the suffix `.name`, because results have the same names.
        """
        return [f"{key}.name" if key in ("cost", "availability") else key for key in self.axes]

    @property
    def has_checks(self) -> bool:
        components = [
            *self.axes.get("component", ()),
            *(c.get("component") for c in self.cases.values()),
        ]
        return any(tree and tree.get("expect") for tree in (self.request.tree, *components))

    def varies(self, *sections: str) -> bool:
        keys = [*self.axes, *(key for case in self.cases.values() for key in case)]
        return any(key.partition(".")[0] in sections for key in keys)

    def point(self, index: int) -> Tree:
        values = []
        for axis in reversed(self.axes.values()):
            index, position = divmod(index, len(axis))
            values.append(axis[position])
        return dict(zip(self.axes, reversed(values), strict=True))

    def positions(self, span: range) -> dict[str, IntArray]:
        """Where each of these points lies along each axis."""
        sizes = [len(axis) for axis in self.axes.values()] or [1]
        return dict(
            zip(self.axes, np.unravel_index(np.arange(span.start, span.stop), sizes), strict=False)
        )

    def described(self, span: range) -> tuple[list[list[Any]], list[str]]:
        """A column of labels for each axis, and each point's command."""
        labels, words = list[list[Any]](), list[list[Any]]()
        for key, places in self.positions(span).items():
            values = {place: self.axes[key][place] for place in set(places.tolist())}
            for found, describe in ((labels, _label), (words, _word)):
                known = {place: describe(key, value) for place, value in values.items()}
                found.append([known[place] for place in places.tolist()])
        settings = {key.partition(".")[0] for key in self.axes if "." in key}
        if self.cases or not self.axes or settings.intersection(self.axes):
            return labels, [self.command(self.point(index)) for index in span]
        return labels, list(map(" ".join, zip(*words, strict=True)))

    def _overrides(self, point: Tree) -> Tree:
        swept = dict(point)
        return {**self.cases[swept.pop("case")], **swept} if self.cases else swept

    def labels(self, point: Tree) -> list[Any]:
        return [_label(key, value) for key, value in point.items()]

    def command(self, point: Tree) -> str:
        """The overrides that give this point."""
        overrides, words = self._overrides(point), []
        for key, value in overrides.items():
            group, dot, setting = key.partition(".")
            if not (dot and group in GROUPS) or self._setting_applies(
                point, overrides, group, setting
            ):
                words.append(_word(key, value))
        return " ".join(words)

    def _setting_applies(self, point: Tree, overrides: Tree, group: str, setting: str) -> bool:
        """Whether a group's setting applies at this point.

        A swept option ignores settings that it doesn't have, unless the same case sets both.
        """
        name, case = overrides.get(group), self.cases.get(point.get("case", ""), {})
        if not isinstance(name, str) or (group in case and f"{group}.{setting}" in case):
            return True
        return setting in self._settings_of(group, name)

    def study(self, point: Tree) -> Study:
        return build_study(self.tree(point), self.request.catalog)

    def tree(self, point: Tree) -> Tree:
        overrides, tree = self._overrides(point), self._base
        if component := overrides.pop("component", None):
            tree = apply(component, tree | {"expect": None, "name": component.get("name")})
        options = {g: name for g in GROUPS if isinstance(name := overrides.get(g), str)}
        tree = apply(tree, {key: value for key, value in overrides.items() if key not in options})
        for group, name in options.items():
            given = (tree.get(group) or {}).items()
            kept = {
                key: value
                for key, value in given
                if self._setting_applies(point, overrides, group, key)
            }
            tree[group] = {"name": name, **kept}
        return tree

    def check(self) -> None:
        """Refuse a misspelt key or option, or a mistake that spoils every point that is tried."""
        self._check_settings()
        first = self.point(0)
        named = [first] + [
            first | {key: value}
            for key, values in self.axes.items()
            if key in (*GROUPS, "case", "component")
            for value in values
        ]
        spread = [self.point(i * (self.size - 1) // _PROBES) for i in range(_PROBES + 1)]
        numeric = all(type(v) in (int, float) for point in spread for v in point.values())
        errors = []
        for point in (tried := list({repr(point): point for point in named + spread}.values())):
            try:
                self.study(point)
                if numeric:  # no number can be a misspelling
                    return
            except UnknownKeyError:
                raise
            except StudyError as error:
                errors.append(error)
        if len(errors) == len(tried):
            raise errors[0]

    def _check_settings(self) -> None:
        """Refuse a setting that no swept option accepts, as it would be dropped at every point."""
        for group in GROUPS:
            names = [*self.axes.get(group, ()), *(case.get(group) for case in self.cases.values())]
            spec = pruned(self._base.get(group) or {})
            names.append(spec.pop("name", self.request.catalog.defaults[group]))
            named = [n.get("name") if isinstance(n, dict) else n for n in names]
            known = {s for n in named if isinstance(n, str) for s in self._settings_of(group, n)}
            varied = [*self.axes, *(key for case in self.cases.values() for key in case)]
            given = [key.split(".")[1] for key in varied if key.startswith(f"{group}.")]
            for key in () if "_target_" in spec or "object" in spec else (*spec, *given):
                if key not in (*known, "name") and any(isinstance(n, str) for n in names[:-1]):
                    raise UnknownKeyError(
                        f"Unknown key '{group}.{key}': none of the swept options has it. Remove it."
                    )

    def written(self) -> Tree:
        """The sweep as the keys of a study file."""
        tree, catalog = dict(self.request.tree), self.request.catalog
        tree["output"] = {k: v for k, v in (tree.get("output") or {}).items() if k != "dir"} or None
        if tree.get("expect"):
            tree["expect"] = "skipped"
        if "component" in self.axes or any("component" in case for case in self.cases.values()):
            return {k: v for k, v in tree.items() if v is not None or k not in ("output", "sweep")}
        for group in GROUPS:
            spec = pruned(tree.get(group) or {})
            try:
                tree[group] = catalog.choose(group, spec).written
            except StudyError:  # its settings are for other options, or are swept
                tree[group] = {"name": catalog.defaults[group]} | spec
        varied = {key: tree.pop(key, None) for key in ("sweep", "cases")}
        return pruned(tree) | {key: value for key, value in varied.items() if value is not None}


def _word(key: str, value: Any) -> str:
    value = _label(key, value) if key == "component" else value
    simple = key == "component" or isinstance(value, str) or type(value) in (int, float)
    return shlex.quote(f"{key}={escaped(value) if simple else _text(value)}")


def _label(key: str, value: Any) -> Any:
    if isinstance(value, dict) and (key == "component" or set(value) == {"name"}):
        return value.get("name")
    if isinstance(value, str):
        return value.removeprefix(f"{FOLDER}/") if key in FILES or key in FILE_KEYS else value
    return value if isinstance(value, int | float | None) else _text(value)


def _text(value: Any) -> str:
    if isinstance(value, dict | list | bool | None):
        return inline_yaml(value)
    return repr(value) if is_dataclass(value) else type(value).__name__  # a strategy object
