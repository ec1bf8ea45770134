"""Replace the references in a config tree with their values."""

from collections.abc import Iterator, Mapping
from typing import Any

from studyrunner.config.compose.tree import FILES, GROUPS, Tree
from studyrunner.config.compose.yaml_text import MOST_VALUES
from studyrunner.config.files import anchored
from studyrunner.config.interpolate.arithmetic import calculate
from studyrunner.config.interpolate.references import (
    MOST_CHARACTERS,
    MOST_DEPTH,
    Key,
    Operation,
    Reference,
    Text,
)
from studyrunner.config.schema.messages import UnknownKeyError, known_keys
from studyrunner.config.schema.schema import Settings
from studyrunner.errors import ConfigError, suggest
from studyrunner.words import quoted

Place = tuple[str, ...]
_DEFAULT_VALUES = {"seed": Settings.model_fields["seed"].default}


class UnsetError(ConfigError):
    """A reference to a key that has no value."""


def has_references(value: Any) -> bool:
    if type(value) is dict:
        value = value.values()
    elif type(value) is not list:
        return type(value) is Reference
    return any(map(has_references, value))


class Resolver:
    """Resolves the references in one tree, after all overrides have been applied."""

    def __init__(self, tree: Tree, defaults: Mapping[str, str]) -> None:
        self._tree, self._defaults = tree, defaults
        self._outer: Resolver | None = None
        self._home: Place = ()
        self._members: dict[str, Resolver] = {}
        self._known: dict[Place, tuple[Any, int]] = {}
        self._open: list[Place] = []
        self._values = 0
        self.follows: dict[str, set[str]] = {}
        """The dotted keys that each top-level key depends on, directly or indirectly."""

    def member(self, name: str, tree: Tree) -> "Resolver":
        """A resolver for a component's keys.

        In the component's value of Cp, `${Cp}` means the top-level Cp; likewise for other keys.
        """
        inner = self._members[name] = Resolver(tree, self._defaults)
        inner._outer, inner._home = self, ("components", name)
        return inner

    def resolved(self, value: Any, place: Place = ()) -> Any:
        self._count(1, place)
        if type(value) is dict:
            return {key: self.resolved(item, (*place, key)) for key, item in value.items()}
        if type(value) is list:
            return [self.resolved(item, (*place, str(at))) for at, item in enumerate(value)]
        if type(value) is not Reference:
            return value
        if place in self._known:
            found, size = self._known[place]
            self._count(size, place)
            return found
        if place in self._open:
            circle = " → ".join(map(".".join, [*self._open[self._open.index(place) :], place]))
            raise ConfigError(f"The references form a cycle: {circle}. Give one of them a value.")
        if len(self._open) > MOST_DEPTH:
            raise _too_large(place)
        self._open.append(place)
        before = self._values
        try:
            found = self._text(value.parts, place)
        except ConfigError:
            raise
        except ValueError as cause:
            key = ".".join(place)
            raise ConfigError(f"{key} is {quoted(value)}, but {cause}. Correct it.") from None
        finally:
            self._open.pop()
        if value.folder is not None and not isinstance(found, dict | list):
            found = anchored(str(found), value.folder)
        self._known[place] = (found, self._values - before)
        return found

    def _count(self, values: int, place: Place) -> None:
        self._values += values
        if self._values > 2 * MOST_VALUES:  # the study's own values are counted too
            raise _too_large(place)

    def _text(self, parts: Text, place: Place) -> Any:
        values = [self._part(part, place) for part in parts]
        if len(values) == 1:
            return values[0]
        text = "".join(map(_as_text, values))
        if len(text) > MOST_CHARACTERS:
            raise _too_large(place)
        return text

    def _part(self, part: str | Key | Operation, place: Place) -> Any:
        if isinstance(part, str):
            return part
        if isinstance(part, Operation):
            return calculate(part.operator, *(self._text(each, place) for each in part.operands))
        if self._outer and part.up > len(place):
            return self._outer._at((*(*self._home, *place)[: -part.up], *part.path), place)
        path = (*place[: -part.up], *part.path) if part.up else part.path
        itself = path == place[: len(path)]
        if self._outer and (itself or self._tree.get(path[0]) is None):
            return self._outer._at(path, place)
        followed = self.follows.setdefault(place[0], set())
        followed.add(".".join(path))
        try:
            return self._at(path, place)
        finally:
            followed.update(self.follows.get(path[0], ()))

    def _at(self, path: Place, asker: Place) -> Any:
        if path[0] == "components" and path[2:] and path[1] in self._members:
            return self._members[path[1]]._at(path[2:], asker)
        value: Any = self._tree if path[0] in self._tree else _DEFAULT_VALUES
        if path[0] in GROUPS and path[1:] in ((), ("name",)):
            value, path = {path[0]: {"name": self._defaults[path[0]]}}, (path[0], "name")
            value[path[0]] |= self._tree.get(path[0]) or {}
        for depth, step in enumerate(path):
            if type(value) is Reference:
                value = self.resolved(value, path[:depth])
            if type(value) is list:
                value = dict(zip(map(str, range(len(value))), value, strict=True))
            value = value.get(step) if type(value) is dict else None
            if value is None:
                raise _unset(".".join(asker), ".".join(path), self._tree)
        return self.resolved(value, path)


def _as_text(value: Any) -> str:
    if isinstance(value, dict | list):
        raise ValueError("a list or a section can't be part of a text")
    return str(value).lower() if isinstance(value, bool) else str(value)


def _unset(asker: str, key: str, tree: Tree) -> ConfigError:
    if key in known_keys() or key.partition(".")[0] in (*GROUPS, *FILES):
        return UnsetError(f"{asker} refers to {key}, which isn't set. Give it a value.")
    hint = suggest(key, [*_keys(tree), *known_keys()])
    hint = hint if hint.startswith("Did") else "Name a key of the study."
    hint += " Or write \\${ for plain text."
    kind = UnsetError if "." in key else UnknownKeyError
    return kind(f"{asker} refers to {key}, which isn't a key of the study. {hint}")


def _keys(tree: Tree, prefix: str = "") -> Iterator[str]:
    for key, value in tree.items():
        yield prefix + key
        if type(value) is dict:
            yield from _keys(value, f"{prefix}{key}.")


def _too_large(place: Place) -> ConfigError:
    return ConfigError(
        f"{'.'.join(place)} is too large: its references pass the limit of {MOST_VALUES:,} "
        f"values, {MOST_CHARACTERS:,} characters or {MOST_DEPTH} levels. Write it out more simply."
    )
