"""The keys of one source (a study file, a component, the command line), ready to be layered."""

import os
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from studyrunner.config import grammar
from studyrunner.config.catalog import CONF, Catalog
from studyrunner.config.files import IN_MEMORY
from studyrunner.config.messages import known_keys, unknown_key
from studyrunner.config.tree import GROUPS, Tree, apply, leaves, map_files, overlap, plain, pruned
from studyrunner.config.yaml_text import parse_yaml
from studyrunner.data.tables import load
from studyrunner.errors import ConfigError

# Keys that leave every result as it is, but for those that start with these words.
_SIDE_KEYS = {
    "output": (),
    "expect": (),
    "name": ("name",),
    "seed": ("uncertainty",),
    "uncertainty": ("uncertainty", "fit.bounds"),
    "current_interval": ("current", "recommendation.saving_vs_current"),
    "monitoring": ("strategies",),
    "period": ("strategies", "period", "recommendation.replacements", "recommendation.failures"),
    "units": ("components", "total", "plan"),
    "plan": ("plan",),
    "ages": ("components", "total", "plan"),
    "currency": ("currency",),
}
STUDY_SUFFIXES = (".yaml", ".yml")
# A component's file may have these for when it is run alone.
_OF_A_WHOLE_STUDY = ("name", "output", "expect", "plan", "sweep", "cases")
_OPEN_SECTIONS = (
    *GROUPS,
    "params",
    "weights",
    "expect",
    "sweep",
    "cases",
    "matrix.rows",
    "control.stages",
    "modes",
    "conditions",
    "components",
    "data.where",
    "data.parts",
)


def component_tree(name: Any, catalog: Catalog, within: tuple[str, ...] = ()) -> Tree:
    if isinstance(name, dict):
        return name
    if str(name) in within:
        raise ConfigError(f"The component '{name}' builds on itself. Give it a name of its own.")
    path, content = catalog.locate("component", str(name)), catalog.load("component", str(name))

    def found(key: str, file: str, varied: bool) -> str:
        """A defaults list can bring in a packaged component, whose data stays where it is."""
        packaged = CONF / "component" / file
        return str(packaged) if packaged.exists() and not (path.parent / file).exists() else file

    content = map_files(content, found)
    return {"name": name} | study_tree(
        content, path.name, path.parent, catalog, (*within, str(name))
    )


def study_tree(
    content: Any, name: str, folder: Path, catalog: Catalog, within: tuple[str, ...] = ()
) -> Tree:
    if not isinstance(content, Mapping):
        raise ConfigError(
            f"{name} must hold keys and values, one on each line, such as 'Ck: 3000'."
        )
    keys = prepared(plain(content, ""), name, folder, catalog)
    component = keys.pop("component", None)
    base = {} if component is None else component_tree(component, catalog, within)
    return with_checks_settled(base, apply(base, keys), keys, catalog)


def prepared(keys: Tree, name: str, folder: Path, catalog: Catalog) -> Tree:
    """With sweeps listed, their components written out, and paths made absolute.

    A dotted key under `sweep` or `cases` stays dotted, so that it adds to a study's own.
    """
    _refuse_strays(keys, name)
    ready = {}
    for key, value in keys.items():
        section, dot, rest = key.partition(".")
        if section == "components" and value is not None and "." not in rest:
            entries = _components({rest: value} if dot else value, folder, catalog)
            ready[key] = entries[rest] if dot else entries
        elif section not in ("sweep", "cases"):
            ready[key] = value
        elif value is None:
            ready[key] = None
        else:
            entries = {rest: value} if dot else value
            if dot and section == "cases" and "." in rest:
                label, _, inner = rest.partition(".")
                entries = {label: ready.get(f"cases.{label}", {}) | {inner: value}}
            entries = _axes(entries, catalog) if section == "sweep" else _cases(entries, catalog)
            ready |= {f"{section}.{k}": v for k, v in entries.items()} if dot else {key: entries}
    for key, value in ready.items():
        section, dot, rest = key.partition(".")
        nested = {section: {rest: value}} if dot else {key: value}
        changed = map_files(nested, lambda key, path, varied: anchored(path, folder))[section]
        ready[key] = changed[rest] if dot else changed
    if isinstance(ready.get("output"), dict) and "dir" in ready["output"]:
        ready["output"] = dict(ready["output"])
        ready["output.dir"] = ready["output"].pop("dir")
    if isinstance(ready.get("output.dir"), str | int):
        ready["output.dir"] = anchored(str(ready["output.dir"]), folder)
    return ready


def _refuse_strays(keys: Tree, name: str) -> None:
    for key in keys:
        if key.replace("/", ".").partition(".")[0] in ("hydra", "defaults", "_target_"):
            raise ConfigError(
                f"{name} has '{key}', which could run code or load other files. A study is data: "
                "remove it. Choose options by name, and launchers on the command line."
            )
    flat = [pair for key, value in keys.items() for pair in leaves({key: value}).items()]
    for key, count in Counter(key for key, _ in flat).items():
        if count > 1:
            raise ConfigError(f"{name} gives {key} twice, nested and dotted. Keep one.")
    for key, value in flat:  # validation never sees a key without a value
        inside = (f"{section}." for section in _OPEN_SECTIONS)
        if value is None and key not in known_keys() and not key.startswith(tuple(inside)):
            raise unknown_key(key)


def _components(entries: Any, folder: Path, catalog: Catalog) -> Tree:
    """Written out, so that an archive needs none of their files but the data."""
    if not isinstance(entries, dict):
        raise ConfigError("components must hold names and their keys, such as {seal: {Ck: 3000}}.")
    ready: Tree = {}
    for name, entry in entries.items():
        if "." in name or not name.strip():
            raise ConfigError(
                f"components has the name '{name}', which can't be used in a key such as "
                "components.NAME.Ck. Give it one without a full stop."
            )
        home, title = folder, f"components.{name}"
        if isinstance(entry, str) and entry.lower().endswith(STUDY_SUFFIXES):
            path = Path(anchored(entry, folder))
            source = load(path)
            entry, home, title = parse_yaml(source.content, source.name), path.parent, source.name
        elif isinstance(entry, str):
            entry = {"component" if entry in catalog.options("component") else "data": entry}
        if isinstance(entry, dict) and any(str(k).partition(".")[0] == "components" for k in entry):
            raise ConfigError(f"{title} has components of its own. List them all in one file.")
        tree = {} if entry is None else study_tree(entry, title, home, catalog)
        ready[name] = {key: value for key, value in tree.items() if key not in _OF_A_WHOLE_STUDY}
    return ready


def _axes(sweep: Any, catalog: Catalog) -> Tree:
    if not isinstance(sweep, dict):
        raise ConfigError("sweep must hold keys and their values, such as {Ck: [2000, 3000]}.")
    axes = {}
    for key, values in leaves(sweep).items():
        key = key.removesuffix(".name") if key.removesuffix(".name") in GROUPS else key
        axes[key] = grammar.listed(key, values, catalog.options)
    if isinstance(axes.get("component"), list):
        axes["component"] = [_varied_component(each, catalog) for each in axes["component"]]
    return axes


def _cases(cases: Any, catalog: Catalog) -> Tree:
    if not isinstance(cases, dict):
        raise ConfigError("cases must hold names and their keys, such as {dear: {Ck: 5000}}.")
    ready = {}
    for label, case in cases.items():
        if not isinstance(case, dict | None):
            raise ConfigError(f"cases.{label} must hold keys and values, such as {{Ck: 5000}}.")
        ready[label] = case = dict(case or {})
        _refuse_strays(case, f"The case '{label}'")
        if "component" in case:
            case["component"] = _varied_component(case["component"], catalog)
    return ready


def _varied_component(name: Any, catalog: Catalog) -> Tree:
    """Written out, so that an archive doesn't depend on a later release's components."""
    tree = component_tree(name, catalog)
    return tree if isinstance(name, dict) else tree | {"name": name}


def anchored(path: str, folder: Path) -> str:
    if path.startswith(IN_MEMORY):
        return path
    try:
        if not path or b"\0" in os.fsencode(path):
            raise ValueError
    except ValueError:
        raise ConfigError(
            f"{path!r} isn't a path that this system can open. Give a real one, and use a UTF-8 "
            "locale if it has accents."
        ) from None
    found = folder / os.path.expanduser(path)
    if "\\" in path and not os.path.lexists(found):  # a study file written on Windows
        found = folder / path.replace("\\", "/")
    return str(found)


def with_checks_settled(before: Tree, after: Tree, given: Tree, catalog: Catalog) -> Tree:
    """Checks belong to the study that they were written for, so a change of answer skips them."""
    checks = after.get("expect")
    if not (checks and isinstance(checks, list | dict)) or overlap("expect", given):
        return after
    keys = [str(c.get("key") if isinstance(c, dict) else c) for c in checks]
    ignored = [
        key for key, words in _SIDE_KEYS.items() if not any(k.startswith(words) for k in keys)
    ]

    def essence(tree: Tree) -> Tree:
        named = {g: {"name": catalog.defaults[g]} | (tree.get(g) or {}) for g in GROUPS}
        return {key: value for key, value in pruned(tree | named).items() if key not in ignored}

    return after if essence(before) == essence(after) else after | {"expect": "skipped"}
