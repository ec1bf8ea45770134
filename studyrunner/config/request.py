"""What a user asked for: a study file or component, with overrides, and the files that it names."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from studyrunner.config.catalog import CONF, Catalog
from studyrunner.config.compose.choices import over_choices, take_choices
from studyrunner.config.compose.defaults import (
    Choices,
    ConfigSearchPath,
    Document,
    as_keys,
)
from studyrunner.config.compose.expectations import with_checks_settled
from studyrunner.config.compose.loading import Loader
from studyrunner.config.compose.tree import (
    FILES,
    Tree,
    apply,
    held_still,
    leaves,
    map_files,
    overlap,
    plain,
)
from studyrunner.config.files import Files, anchored
from studyrunner.config.interpolate.references import Reference
from studyrunner.config.interpolate.resolving import Resolver, UnsetError, has_references
from studyrunner.errors import ConfigError, StudyError

_FIXED = ("name", "unit", "seed", "analysis", "output")  # read before any study is built


@dataclass(frozen=True, eq=False)
class Request:
    """A composed config tree, with its input files and the catalog of options.

    The tree names its files by their keys in `files`, so it means the same in any folder.
    """

    tree: Tree
    files: Files
    catalog: Catalog

    @property
    def name(self) -> str:
        """The name of a sweep. A reference to a swept key is replaced by that key's name."""
        name = self.tree["name"]
        return name.label if isinstance(name, Reference) else str(name)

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
    implied: bool = False,
    archived: bool = False,
) -> Request:
    """Compose a study file or mapping with its overrides, and read the files that it names.

    `grid` adds to the study's sweep; an empty one still makes the study a sweep. An `implied` study
    is a config folder's config.yaml, to which a component may be added. An `archived` one is an
    output folder's, which must mean what it did when it was run.
    """
    files, here = files or Files(), Path.cwd()
    beside = study.parent.absolute() if isinstance(study, Path) else None
    search_path = ConfigSearchPath([beside, *catalog.roots] if beside else catalog.roots)
    loader = Loader(catalog, search_path, alone=files.root is not None)
    swept = {} if grid is None else {f"sweep.{key}": values for key, values in grid.items()}
    given: Tree = plain(overrides or {}, "") | plain(swept, "")
    if isinstance(study, Path):
        document = replace(
            search_path.document(study, archived=archived), folder=study.parent.absolute()
        )
    else:
        document = Document(as_keys(study or {}, "The study"), "The study", here)
    try:
        slots = loader.defaults_of(document).slots
    except StudyError:  # the command may replace an option that is left open or can't be read
        replaced = dict.fromkeys(key.removeprefix("sweep.") for key in given)
        slots = loader.defaults_of(document, replaced).slots
    if "component" in given and study is not None and not ("component" in slots or implied):
        raise ConfigError("A component is a whole study, so give either it or a study file.")
    if given.get("component") is not None and "sweep.component" in given:
        raise ConfigError("component is both given and swept. Keep one.")
    menus, sweeps = take_choices(given, slots, loader)
    component = given.pop("component", None)
    if component is not None and study is not None:
        menus["component"], component = [component], None
    given = loader.prepared(given, "The command", here)

    def composed(choices: Choices) -> Tree:
        if component is None:
            written = loader.study(document, choices)
        elif choices:
            written = loader.study(document, {"component": component} | choices)
        else:
            written = loader.component(component)
        if isinstance(study, Path) and not (implied and "component" in slots):
            written = {"name": study.stem} | written
        return _overridden(written, given, data_file, catalog)

    tree = over_choices(menus, sweeps, composed)
    if component is not None and "component" in (tree.get("sweep") or ()):
        raise ConfigError("component is both given and swept. Keep one.")
    if grid is not None:
        tree["sweep"] = tree.get("sweep") or {}
    tree = _with_files(_with_places_resolved(tree, catalog), files)
    for path, source in search_path.sources.items():
        if not path.is_relative_to(CONF) or path == study:
            files.hold(source)
    return Request(tree, files, catalog)


def _overridden(written: Tree, given: Tree, data_file: str | None, catalog: Catalog) -> Tree:
    if data_file is not None:
        key = catalog.choose("analysis", apply(written, given).get("analysis")).strategy.main_file
        if key in leaves(apply({}, given)) or f"sweep.{key}" in given:
            raise ConfigError(f"Both {data_file} and {key} are given. Keep one.")
        given = given | {key: anchored(data_file, Path.cwd())}
    tree = apply(held_still(written, leaves(given)), given)
    for section in ("sweep", "cases"):
        if tree.get(section):  # without the entries that an override unset
            tree[section] = {k: v for k, v in tree[section].items() if v is not None} or None
    if "matrix.path" in leaves(given) and "matrix.rows" not in leaves(given):
        tree = apply(tree, {"matrix.rows": None})
    return with_checks_settled(written, tree, given, catalog)


def _with_places_resolved(tree: Tree, catalog: Catalog) -> Tree:
    """The tree with references resolved in file paths and in the `_FIXED` keys.

    Files are read, and the output folder is made, before the first point of a sweep. So their paths
    can't refer to a swept key.
    """
    if not has_references(tree):
        return tree
    cases = (tree.get("cases") or {}).values()
    varied = [*(tree.get("sweep") or ()), *(key for case in cases for key in leaves(case))]

    def resolve_unswept(key: str, value: Any, needed: bool = True) -> Any:
        if not has_references(value):
            return value
        resolver = Resolver(tree, catalog.defaults)
        try:
            found = resolver.resolved(value, (key,))
        except UnsetError as error:
            found = error
        moving = [each for each in resolver.follows.get(key, ()) if overlap(each, varied)]
        if moving and needed:
            raise ConfigError(
                f"{key} refers to {min(moving)}, which is swept. Files and folders can't follow a "
                "sweep: list the files under sweep or cases, and give the sweep one folder."
            )
        if isinstance(found, UnsetError) and needed:
            raise found
        return value if moving or isinstance(found, UnsetError) else found

    fixed = {key: resolve_unswept(key, tree[key], key == "output") for key in _FIXED if key in tree}
    return map_files(tree | fixed, lambda key, path, each: str(resolve_unswept(key, path)))


def _with_files(tree: Tree, files: Files) -> Tree:
    varied = list(tree.get("sweep") or ())
    tree = map_files(
        tree, lambda key, path, each: files.add(path, needed=not (each or overlap(key, varied)))
    )
    if not tree.get("name"):
        main = (leaves(tree).get(f"{section}.{keys[0]}") for section, keys in FILES.items())
        named = Path(next((file for file in main if isinstance(file, str)), "study")).stem
        tree["name"] = "components" if "component" in varied else named
    return tree
