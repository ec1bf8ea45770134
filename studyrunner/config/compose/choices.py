"""Options that a command chooses from the user's config groups, as in `+experiment=foo`."""

from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import chain, product
from math import prod
from pathlib import Path
from typing import Any

from studyrunner.config.catalog import Catalog
from studyrunner.config.compose import overrides
from studyrunner.config.compose.defaults import MOST_FILES, Choices, ConfigSearchPath, DefaultsList
from studyrunner.config.compose.loading import Loader
from studyrunner.config.compose.tree import FILES, GROUPS, Tree, leaves, overlap
from studyrunner.config.schema.messages import UnknownKeyError, known_keys
from studyrunner.errors import ConfigError, StudyError, suggest

_SUBJECTS = ("component", "components", "params", *FILES)
_OF_THE_SWEEP = ("name", "output", "expect")


def primary_config(catalog: Catalog, given: Mapping[str, Any], has_file: bool) -> Path | None:
    """The path of a config folder's config.yaml, or None if there is none to use.

    If the command names its data or component, the file is ignored when it doesn't look like a
    study, or when it is a whole study of another component.
    """
    paths = (Path(folder) / "config.yaml" for folder in catalog.folders)
    path = next(filter(Path.is_file, paths), None)
    if path is None or not (has_file or any(key.partition(".")[0] in _SUBJECTS for key in given)):
        return path
    search_path = ConfigSearchPath(catalog.roots)
    try:
        document = search_path.document(path)
    except StudyError:
        return None if "component" in given else path
    keys = {key.partition(".")[0] for key in document.keys} - {"defaults", "name", "seed", "hydra"}
    if len(keys.intersection(known_keys())) < len(keys) / 2:
        return None
    if "component" in given and keys.intersection(_SUBJECTS):  # a whole study of another part
        return path if "component" in DefaultsList(document, search_path).slots else None
    return path


def take_choices(
    given: Tree, slots: Collection[str], loader: Loader
) -> tuple[dict[str, list[Any]], list[str]]:
    """Remove the group choices from `given`. Return each group's options, and the swept groups."""
    menus, swept = {}, []
    groups = [key.removeprefix("sweep.") for key in given]
    earlier = {group: given.pop(f"+{group}", []) for group in groups}
    for key, value in list(given.items()):
        group = key.removeprefix("sweep.")
        folder = group.partition("@")[0]
        if group in GROUPS or "." in folder or (group == "component" and group not in slots):
            continue
        options = loader.search_path.options(folder)
        value = value if isinstance(value, str | int | float | list | None) else ""
        if not (options or group in slots or loader.search_path.has(folder, value)):
            continue
        chosen = overrides.listed(group, value, loader.options) if key != group else [value]
        before = [
            overrides.listed(group, each.values, loader.options)
            if isinstance(each, overrides.Swept)
            else [each]
            for each in earlier[group]
        ]
        if before and group != "component":
            chosen = [_names(each) for each in product(*before, chosen)]
        names = _names(chosen)
        unknown = [
            name for name in names if name is not None and not loader.search_path.has(folder, name)
        ]
        if group in known_keys() and group != "component" and (unknown or names == [None]):
            continue  # data=lives.csv, though there is a folder data/
        for name in unknown:
            raise UnknownKeyError(f"Unknown {folder} '{name}'. {suggest(str(name), options)}")
        del given[key]
        menus[group] = list(chosen)
        if key != group or len(chosen) > 1:
            swept.append(group)
    return menus, swept


def _names(options: Iterable[Any]) -> list[Any]:
    """The names in these options, each of which is a name or a list of them."""
    return list(chain.from_iterable(each if isinstance(each, list) else [each] for each in options))


def over_choices(
    menus: dict[str, list[Any]], swept: list[str], composed: Callable[[Choices], Tree]
) -> Tree:
    """The tree composed from the chosen options, in which swept options become cases.

    The cases are written out in full, so that an archive needs none of the options' files.
    """
    if prod(map(len, menus.values())) > MOST_FILES:
        raise ConfigError(
            f"The sweep composes over {MOST_FILES} studies. Sweep their keys instead."
        )
    combinations = [dict(zip(menus, each, strict=True)) for each in product(*menus.values())]
    trees = {
        ", ".join(str(choices[group]) for group in swept): composed(choices)
        for choices in combinations
    }
    first = next(iter(trees.values()))
    if not swept:
        return first
    keys = dict.fromkeys(key for tree in trees.values() for key in tree)
    differing = [k for k in keys if any(tree.get(k) != first.get(k) for tree in trees.values())]
    if "sweep" in differing:
        raise ConfigError(f"The options of {swept[0]} sweep differently. Run them one by one.")
    common = {key: value for key, value in first.items() if key not in differing}
    common |= {"name": swept[0]} if "name" in differing else {}
    common |= {"expect": "skipped"} if "expect" in differing else {}
    cases = {}
    for label, tree in trees.items():
        option_keys = {
            k: tree[k] for k in differing if k in tree and k not in (*_OF_THE_SWEEP, "cases")
        }
        for name, case in (tree.get("cases") or {"": {}}).items():
            cases[f"{label}, {name}" if name else label] = _case(
                option_keys, case, first.get("sweep") or {}
            )
    return common | {"cases": cases}


def _case(option_keys: Tree, case: Tree, axes: Collection[str]) -> Tree:
    """A case with an option's keys added, except for keys that the case or the sweep sets."""
    taken, kept = [*axes, *leaves(case)], dict[str, Any]()
    for key, value in option_keys.items():
        flat = leaves({key: value})
        free = {name: each for name, each in flat.items() if not overlap(name, taken)}
        kept |= {key: value} if len(free) == len(flat) else free
    return kept | case
