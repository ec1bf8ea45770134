"""What a user asked for: a study file or component, with overrides, and the files that it names."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from studyrunner.config import grammar
from studyrunner.config.catalog import Catalog
from studyrunner.config.files import Files
from studyrunner.config.tree import (
    FILES,
    GROUPS,
    Tree,
    apply,
    leaves,
    map_files,
    option,
    overlap,
    plain,
    pruned,
)
from studyrunner.config.yaml_text import parse_yaml
from studyrunner.data.source import Source, load
from studyrunner.errors import ConfigError

STUDY_SUFFIXES = (".yaml", ".yml")
_DATA_SECTION = {"matrix": "matrix", "periodic_control": "control"}
# Keys that leave every result as it is, but for those that start with these words.
_SIDE_KEYS = {
    "output": (),
    "expect": (),
    "name": ("name",),
    "seed": ("uncertainty",),
    "uncertainty": ("uncertainty", "fit.bounds"),
    "current_interval": ("current", "recommendation.saving_vs_current"),
    "monitoring": ("strategies",),
    "period": ("strategies", "period"),
    "units": ("strategies", "components", "units", "total"),
}


@dataclass(frozen=True, eq=False)
class Request:
    """The tree names its files by their places in `files`, so it means the same anywhere."""

    tree: Tree
    files: Files
    catalog: Catalog

    @property
    def is_sweep(self) -> bool:
        return any(self.tree.get(key) is not None for key in ("sweep", "cases"))


def make_request(
    catalog: Catalog,
    study: Path | Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
    *,
    data_file: str | None = None,
    grid: Mapping[str, Any] | None = None,
    files: Files | None = None,
) -> Request:
    """`grid` adds to the study's own sweep; an empty one still makes it a sweep."""
    files, here = files or Files(), Path.cwd()
    given: Tree = plain(overrides or {}, "")
    source = load(study) if isinstance(study, Path) else None
    component = given.pop("component", None)
    if study is not None and component is not None:
        raise ConfigError("A component is a whole study, so give either it or a study file.")
    if isinstance(study, Path) and source:
        content = parse_yaml(source.content, source.name)
        written = _study_tree(content, source.name, study.parent.absolute(), catalog)
        written = {"name": study.stem} | written
    elif component is not None:
        written = _component(component, catalog)
    else:
        written = _study_tree(study or {}, "The study", here, catalog)
    swept = {} if grid is None else {f"sweep.{key}": values for key, values in grid.items()}
    given = _prepared(given | plain(swept, ""), "The command", here, catalog)
    if data_file is not None:
        analysis = option(apply(written, given).get("analysis"))
        section = _DATA_SECTION.get(analysis, "data")
        given[f"{section}.{FILES[section][0]}"] = _anchored(data_file, here)
    tree = apply(_without_variation(written, leaves(given)), given)
    if grid is not None:
        tree["sweep"] = tree.get("sweep") or {}
    if "matrix.path" in leaves(given) and "matrix.rows" not in leaves(given):
        tree = apply(tree, {"matrix.rows": None})
    tree = _with_checks_settled(written, tree, given, catalog)
    varied = list(tree.get("sweep") or ())
    tree = map_files(
        tree, lambda key, path, each: files.add(path, needed=not (each or overlap(key, varied)))
    )
    if not tree.get("name"):
        named = Path(next(iter(files.sources), "study")).stem
        tree["name"] = "components" if "component" in varied else named
    if source:
        files.hold(source)
    return Request(tree, files, catalog)


def _component(name: Any, catalog: Catalog) -> Tree:
    if isinstance(name, dict):
        return name
    path = catalog.locate("component", str(name))
    content = catalog.load("component", str(name))
    if "component" in content:
        raise ConfigError(f"{path.name} names another component. Use a defaults list for that.")
    return {"name": name} | _study_tree(content, path.name, path.parent, catalog)


def _study_tree(content: Any, name: str, folder: Path, catalog: Catalog) -> Tree:
    if not isinstance(content, Mapping):
        raise ConfigError(
            f"{name} must hold keys and values, one on each line, such as 'Ck: 3000'."
        )
    keys = _prepared(plain(content, ""), name, folder, catalog)
    component = keys.pop("component", None)
    base = {} if component is None else _component(component, catalog)
    return _with_checks_settled(base, apply(base, keys), keys, catalog)


def _prepared(keys: Tree, name: str, folder: Path, catalog: Catalog) -> Tree:
    """With sweeps listed, their components written out, and paths made absolute."""
    for key in keys:
        if key.replace("/", ".").partition(".")[0] in ("hydra", "defaults", "_target_"):
            raise ConfigError(
                f"{name} has '{key}', which could run code or load other files. A study is data: "
                "remove it. Choose options by name, and launchers on the command line."
            )
    sweep = _section(keys, "sweep", "keys and their values, such as {Ck: [2000, 3000]}")
    sweep |= {k.removeprefix("sweep."): v for k, v in keys.items() if k.startswith("sweep.")}
    cases = _section(keys, "cases", "names and their keys, such as {dear: {Ck: 5000}}")
    keys = {key: value for key, value in keys.items() if not key.startswith("sweep.")}
    if sweep or isinstance(keys.get("sweep"), dict):
        lists = {k: grammar.listed(k, v, catalog.options) for k, v in leaves(sweep).items()}
        if isinstance(lists.get("component"), list):
            lists["component"] = [_component(each, catalog) for each in lists["component"]]
        keys["sweep"] = lists
    for label, case in cases.items():
        if not isinstance(case, dict | None):
            raise ConfigError(f"cases.{label} must hold keys and values, such as {{Ck: 5000}}.")
        case = dict(case or {})
        if case.get("component"):
            case["component"] = _component(case["component"], catalog)
        keys["cases"] = keys["cases"] | {label: case}
    keys = map_files(keys, lambda key, path, varied: _anchored(path, folder))
    if isinstance(keys.get("output"), dict) and "dir" in keys["output"]:
        keys["output"] = dict(keys["output"])
        keys["output.dir"] = keys["output"].pop("dir")
    if isinstance(keys.get("output.dir"), str | int):
        keys["output.dir"] = _anchored(str(keys["output.dir"]), folder)
    if sweep and name == "The command":  # adds to the study's sweep, key by key
        keys |= {f"sweep.{key}": values for key, values in keys.pop("sweep").items()}
    return keys


def _section(keys: Tree, key: str, holds: str) -> Tree:
    if not isinstance(keys.get(key), dict | None):
        raise ConfigError(f"{key} must hold {holds}.")
    return dict(keys.get(key) or {})


def _anchored(path: str, folder: Path) -> str:
    if path.startswith(os.sep + "\0"):  # held in memory
        return path
    if not path or "\0" in path:
        raise ConfigError("A file's path is empty, or holds a null character. Give a real path.")
    found = folder / os.path.expanduser(path)
    if "\\" in path and not os.path.lexists(found):  # a study file written on Windows
        found = folder / path.replace("\\", "/")
    return str(found)


def _without_variation(tree: Tree, fixed: Tree) -> Tree:
    """An override holds its key still, wherever the study would vary it."""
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


def _with_checks_settled(before: Tree, after: Tree, given: Tree, catalog: Catalog) -> Tree:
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


def hold_table(frame: Any, files: Files) -> str:
    """A pandas table as a file in memory, so that it is read and archived like any other."""
    return files.hold(Source("data.csv", frame.to_csv(index=False).encode()))
