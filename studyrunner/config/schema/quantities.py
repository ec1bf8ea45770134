"""The keys that hold a time or a rate, which may be written with a unit."""

import re
from collections.abc import Callable
from typing import Any

from studyrunner.config.compose.tree import Tree
from studyrunner.data.units import Kind, has_unit

_KEYS: dict[Kind, str] = {
    "downtime": r"tp|t(k|cr)(\.\d+\.1)?",
    "age": r"(modes\..+\.)?params\.(scale\d?|location)|t(k|cr)\.\d+\.0|current_interval|period"
    r"|(prior\.scale|evaluate_at|ages|plan\.menu)(\.\d+)?|candidates\.\w+|monitoring\.D"
    r"|wear\.interval"
    r"|fit\.(start|width)|plan\.(horizon|step|lead_time|period)"
    r"|machine\.(step|age)"
    r"|plan\.shutdowns(\.\d+|\.every|\.first)?",
    "rate": r"params\.rate|cost\.(defect_rate|Cd)|constraints\.max_cost|machine\.challenger",
    "interest": r"discount_rate|machine\.inflation",
    "labour": r"hours_(planned|failure)|plan\.max_hours",
}
_PATTERNS = {kind: re.compile(keys) for kind, keys in _KEYS.items()}
Path = tuple[str | int, ...]


def kind_of(key: str) -> Kind | None:
    return next((kind for kind, keys in _PATTERNS.items() if keys.fullmatch(key)), None)


def quantities(tree: Any, path: Path = ()) -> dict[Path, tuple[str, Kind]]:
    """The text and kind of each value that has a unit, by its path in the tree."""
    if isinstance(tree, str):
        kind = has_unit(tree) and kind_of(dotted(path))
        return {path: (tree, kind)} if kind else {}
    items = tree.items() if type(tree) is dict else enumerate(tree) if type(tree) is list else ()
    found: dict[Path, tuple[str, Kind]] = {}
    for key, value in items:
        if type(value) in (dict, list) or (type(value) is str and not value[:1].isalpha()):
            found |= quantities(value, (*path, key))
    return found


def dotted(path: Path) -> str:
    return ".".join(map(str, path))


def replaced(tree: Tree, change: Callable[[str, str, Kind], float]) -> Tree:
    """The tree with `change(key, text, kind)` in place of each value that has a unit."""
    found = quantities(tree)
    within = {path[:end] for path in found for end in range(len(path))}

    def walk(value: Any, path: Path) -> Any:
        if path in found:
            return change(dotted(path), *found[path])
        if path not in within:
            return value
        if isinstance(value, list):
            return [walk(item, (*path, place)) for place, item in enumerate(value)]
        return {key: walk(item, (*path, key)) for key, item in value.items()}

    changed: Tree = walk(tree, ())
    return changed
