"""What a user asked for: a study file or component, with overrides, and the files that it names."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from studyrunner.config.catalog import Catalog
from studyrunner.config.files import Files
from studyrunner.config.loading import (
    anchored,
    component_tree,
    prepared,
    study_tree,
    with_checks_settled,
)
from studyrunner.config.tree import (
    FILES,
    Tree,
    apply,
    leaves,
    map_files,
    overlap,
    plain,
)
from studyrunner.config.yaml_text import parse_yaml
from studyrunner.data.tables import load
from studyrunner.errors import ConfigError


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
        written = study_tree(content, source.name, study.parent.absolute(), catalog)
        written = {"name": study.stem} | written
    elif component is not None:
        written = component_tree(component, catalog)
    else:
        written = study_tree(study or {}, "The study", here, catalog)
    swept = {} if grid is None else {f"sweep.{key}": values for key, values in grid.items()}
    given = prepared(given | plain(swept, ""), "The command", here, catalog)
    if data_file is not None:
        key = catalog.choose("analysis", apply(written, given).get("analysis")).strategy.main_file
        if key in leaves(apply({}, given)) or f"sweep.{key}" in given:
            raise ConfigError(f"Both {data_file} and {key} are given. Keep one.")
        given[key] = anchored(data_file, here)
    tree = apply(_without_variation(written, leaves(given)), given)
    for section in ("sweep", "cases"):
        if tree.get(section):  # without the entries that an override unset
            tree[section] = {k: v for k, v in tree[section].items() if v is not None} or None
    if component is not None and "component" in (tree.get("sweep") or ()):
        raise ConfigError("component is both given and swept. Keep one.")
    if grid is not None:
        tree["sweep"] = tree.get("sweep") or {}
    if "matrix.path" in leaves(given) and "matrix.rows" not in leaves(given):
        tree = apply(tree, {"matrix.rows": None})
    tree = with_checks_settled(written, tree, given, catalog)
    varied = list(tree.get("sweep") or ())
    tree = map_files(
        tree, lambda key, path, each: files.add(path, needed=not (each or overlap(key, varied)))
    )
    if not tree.get("name"):
        main = (leaves(tree).get(f"{section}.{keys[0]}") for section, keys in FILES.items())
        named = Path(next((file for file in main if isinstance(file, str)), "study")).stem
        tree["name"] = "components" if "component" in varied else named
    if source:
        files.hold(source)
    return Request(tree, files, catalog)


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
