"""A study as nested plain dicts, and how overrides change it. Nothing is changed in place."""

import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, MappingView
from datetime import date
from typing import Any

from studyrunner.config.interpolate.references import Reference, Verbatim, reference
from studyrunner.config.schema.data_keys import names_a_sheet
from studyrunner.config.schema.schema import file_keys
from studyrunner.errors import ConfigError

Tree = dict[str, Any]

GROUPS = (
    "analysis",
    "distribution",
    "fit",
    "cost",
    "availability",
    "normalization",
    "weighting",
    "ranking",
)
# The keys that name files, by section. `data=FILE` is short for the section's first such key.
FILES = file_keys()
FILE_KEYS = frozenset(f"{section}.{key}" for section, keys in FILES.items() for key in keys)
# Sections whose keys are users' names, which may hold dots. A whole section replaces the old one.
_NAMED = ("weights", "params", "conditions", "expect", "sweep", "cases")


def plain(value: Any, key: str) -> Any:
    """Python's and NumPy's containers as dicts and lists, refusing what a study may not hold."""
    if isinstance(value, str):
        return reference(value, key) if "${" in value else value
    if isinstance(value, os.PathLike):
        path = os.fspath(value)
        return Verbatim(path) if "${" in str(path) else path
    if isinstance(value, Mapping):
        return {str(k): plain(v, f"{key}.{k}".lstrip(".")) for k, v in value.items()}
    if isinstance(value, range):
        if key.startswith("sweep."):
            return f"range({value.start}, {value.stop}, {value.step})"
        return list(value)
    if hasattr(value, "tolist"):
        return plain(value.tolist(), key)
    if isinstance(value, set | frozenset):
        return plain(sorted(value, key=str), key)
    if isinstance(value, list | tuple | Iterator | MappingView) and isinstance(value, Iterable):
        return [plain(item, key) for item in value]
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, float) and not math.isfinite(value):
        raise ConfigError(f"{key} is {value}, but it must be a finite number.")
    return value


def apply(tree: Tree, overrides: Mapping[str, Any]) -> Tree:
    """The tree with the overrides applied. Their order doesn't matter.

    A dotted key sets one value, and None unsets one.
    """
    tree = dict(tree)
    for key in sorted(
        overrides, key=lambda k: 0 if k.partition(".")[2] == "name" else k.count(".")
    ):
        section, dot, rest = key.partition(".")
        value = overrides[key]
        if section == "components" and (dot or isinstance(value, dict)):
            tree[section] = _with_components(tree.get(section), {rest: value} if dot else value)
            continue
        if dot:
            for part in reversed([rest] if section in _NAMED[:-1] else rest.split(".")):
                value = {part: value}
        value = _long_form(section, value)
        if section in GROUPS:
            tree[section] = _switched(tree.get(section), value)
        elif dot or section not in _NAMED:
            tree[section] = _merged(tree.get(section), value, key if dot else None)
        else:
            tree[section] = value
    return tree


def layered(tree: Tree, keys: Tree) -> Tree:
    """Like `apply`, but the `_NAMED` sections are merged too, as in a Hydra defaults list."""
    keys = dict(keys)
    family = option(_long_form("distribution", keys.get("distribution")))
    other = family not in (None, option(tree.get("distribution")) or "weibull", "adaptive")
    for section in _NAMED:
        old, new = tree.get(section), keys.get(section)
        # Parameters belong to their family, and checks to their study.
        whole = section == "expect" or (section == "params" and other)
        if isinstance(old, dict) and isinstance(new, dict) and not whole:
            keys[section] = _merged(old, new, None)
    return apply(tree, keys)


def _with_components(old: Tree | None, new: Tree) -> Tree:
    """The `components` section with overrides applied to each component, as to a whole study."""
    found = dict(old or {})
    for key, value in new.items():
        name, dot, rest = key.partition(".")
        keys = {rest: value} if dot else value
        found[name] = apply(found.get(name) or {}, keys) if isinstance(keys, dict) else keys
    return found


def own_key(key: str) -> str:
    """The key without a leading `components.NAME.`."""
    parts = key.split(".", 2)
    return parts[2] if parts[0] == "components" and len(parts) > 2 else key


def _long_form(section: str, value: Any) -> Any:
    if value is None or isinstance(value, dict):
        return value
    if section in GROUPS:
        return (
            {"name": value if isinstance(value, Reference) else str(value)}
            if isinstance(value, str | int | float | list)
            else {"object": value}
        )
    return {FILES[section][0]: value} if section in FILES else value


def option(spec: Tree | None) -> Any:
    """The option that a group's value selects (its name, `_target_` or object), if any."""
    return spec and (spec.get("name") or spec.get("_target_") or spec.get("object"))


def _switched(old: Tree | None, new: Tree | None) -> Tree | None:
    """A group's value after an override. Choosing another option drops the old one's settings."""
    if old is None or new is None or (option(new) and option(old) not in (None, option(new))):
        return new
    return {**old, **new}


def _merged(old: Any, new: Any, dotted: str | None) -> Any:
    if not isinstance(new, dict):
        return old if isinstance(new, str) and new == "???" and old is not None else new
    if not isinstance(old, dict):
        if dotted and old is not None:
            raise ConfigError(
                f"{dotted} can't be set on its own, as the study gives that key one value and "
                "not a section. Give the whole key instead."
            )
        return new
    return {**old, **{key: _merged(old.get(key), value, dotted) for key, value in new.items()}}


def pruned(tree: Tree) -> Tree:
    """The tree without its unset (None) keys."""
    return {k: pruned(v) if type(v) is dict else v for k, v in tree.items() if v is not None}


def leaves(overrides: Mapping[str, Any], prefix: str = "") -> Tree:
    """Nested sections as dotted keys."""
    flat: Tree = {}
    for key, value in overrides.items():
        if isinstance(value, dict) and value and key != "component":
            flat |= leaves(value, f"{prefix}{key}.")
        else:
            flat[prefix + key] = value
    return flat


def overlap(key: str, others: Iterable[str]) -> bool:
    """Whether any of `others` is the same as `key`, inside it, or a section that contains it.

    A group's option (`fit`) doesn't overlap its settings (`fit.start`).
    """
    keys = [f"{k}.name." if k in GROUPS else f"{k}." for k in (key, *others)]
    return any(other.startswith(keys[0]) or keys[0].startswith(other) for other in keys[1:])


def held_still(tree: Tree, fixed: Tree) -> Tree:
    """The tree without the keys of `fixed` in its sweep and cases: an override fixes its key."""
    tree = dict(tree)
    held = [key for key in fixed if not key.startswith(("sweep.", "cases."))]
    if tree.get("sweep"):
        tree["sweep"] = {k: v for k, v in tree["sweep"].items() if not overlap(k, held)} or None
    if tree.get("cases"):
        tree["cases"] = {
            name: {k: v for k, v in leaves(case).items() if not overlap(k, held)}
            if any(overlap(key, held) for key in leaves(case))
            else case
            for name, case in tree["cases"].items()
        }
    return tree


def map_files(tree: Tree, change: Callable[[str, str, bool], str], varied: bool = False) -> Tree:
    """The tree with `change(key, path, varied)` applied to each file, in sweeps and cases too."""

    def changed(key: str, value: Any, varied: bool) -> Any:
        key = own_key(key)
        if key == "components" and isinstance(value, dict):
            return {name: changed(f"{key}.{name}", entry, varied) for name, entry in value.items()}
        if (key == "component" or key.startswith("components.")) and isinstance(value, dict):
            return map_files(value, change, varied)
        if key in FILES and isinstance(value, dict):
            return {k: changed(f"{key}.{k}", v, varied) for k, v in value.items()}
        if names_a_sheet(key, value):
            return value
        if (key in FILES or key in FILE_KEYS) and isinstance(value, str | int | float):
            return change(key, value if isinstance(value, str) else str(value), varied)
        if key == "sweep" and isinstance(value, dict):
            return {
                k: [changed(k, v, True) for v in values] if isinstance(values, list) else values
                for k, values in value.items()
            }
        if key == "cases" and isinstance(value, dict):
            return {name: changed("component", case, True) for name, case in value.items()}
        return value

    return {key: changed(key, value, varied) for key, value in tree.items()}


def named_files(tree: Tree) -> list[str]:
    found = []

    def note(key: str, path: str, varied: bool) -> str:
        found.append(path)
        return path

    map_files(tree, note)
    return list(dict.fromkeys(found))
