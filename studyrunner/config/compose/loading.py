"""Load the keys of one source (a study file, a component, the command line) for merging."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from studyrunner.config.catalog import CONF, Catalog
from studyrunner.config.compose import overrides
from studyrunner.config.compose.defaults import (
    MOST_FILES,
    STUDY_SUFFIXES,
    Choices,
    ConfigSearchPath,
    DefaultsList,
    Document,
    Layer,
    as_keys,
)
from studyrunner.config.compose.expectations import with_checks_settled
from studyrunner.config.compose.tree import (
    GROUPS,
    Tree,
    apply,
    held_still,
    layered,
    leaves,
    map_files,
)
from studyrunner.config.files import anchored
from studyrunner.config.schema.messages import known_keys, unknown_key
from studyrunner.errors import ConfigError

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
_MOST_LAYERS = 250 * MOST_FILES  # over all of a study's components and cases


@dataclass(frozen=True, eq=False)
class Loader:
    catalog: Catalog
    search_path: ConfigSearchPath
    alone: bool = False
    """Whether the study is forbidden to read other study files, as an archived study is."""
    within: tuple[str, ...] = ()
    """The components that are being loaded."""
    member: bool = False

    def component(self, name: Any) -> Tree:
        if isinstance(name, dict):
            return name
        if str(name) in self.within:
            raise ConfigError(
                f"The component '{name}' builds on itself. Give it a name of its own."
            )
        document = self.search_path.document(
            self.catalog.locate("component", str(name)), "component"
        )
        return {"name": name} | replace(self, within=(*self.within, str(name))).study(document)

    def defaults_of(self, document: Document, given: Choices | None = None) -> DefaultsList:
        if self.alone and "defaults" in document.keys:
            raise ConfigError(f"{document.name} has defaults, which could lead out of its folder.")
        return DefaultsList(document, self.search_path, given)

    def study(self, document: Document, given: Choices | None = None) -> Tree:
        """The tree composed from a document and its defaults list.

        `given` chooses options from groups. A group that is in no defaults list is added last, as
        by Hydra's `+`.
        """
        defaults, longer = self.defaults_of(document, given), document
        while unplaced := defaults.unplaced:  # an added experiment may override further groups
            listed = [{group: option} for group, option in unplaced.items()]
            entries = longer.keys.get("defaults") or []
            entries = entries if "_self_" in entries else [*entries, "_self_"]
            first = [e for e in listed if "component" in e and "component" not in (given or {})]
            whole = [*first, *entries, *(entry for entry in listed if entry not in first)]
            longer = replace(document, keys=document.keys | {"defaults": whole})
            defaults = DefaultsList(longer, self.search_path, given)
            if stuck := unplaced.keys() & defaults.unplaced.keys():
                raise ConfigError(f"No defaults list has {min(stuck)} to override. Add it to one.")
        tree: Tree = {}
        for layer in defaults.layers:
            tree = self._with_layer(tree, layer)
        checked = [each for each in defaults.layers if "expect" in each.keys and not each.package]
        if checked and (len(defaults.layers) > 1):
            owner = checked[-1].document
            if owner.path != document.path or given:
                return with_checks_settled(self.study(owner), tree, {}, self.catalog)
        return tree

    def _with_layer(self, tree: Tree, layer: Layer) -> Tree:
        document, keys = layer.document, layer.keys
        self.search_path.used += 1
        if self.search_path.used > _MOST_LAYERS:
            raise ConfigError(f"The study is too large: it passes {_MOST_LAYERS:,} files in all.")
        if document.group == "component":
            keys = map_files(keys, lambda key, file, varied: _packaged(file, document.folder))
        for step in reversed(layer.package):
            keys = {step: keys}
        if self.member and any(key.partition(".")[0] == "components" for key in keys):
            raise ConfigError(
                f"{document.name} has components of its own. List them all in one file."
            )
        keys = self.prepared(keys, document.name, document.folder)
        if (component := keys.pop("component", None)) is None:
            after = layered(held_still(tree, leaves(keys)), keys)
            return with_checks_settled(tree, after, keys, self.catalog)
        base = self.component(component)
        return with_checks_settled(base, apply(layered(tree, base), keys), keys, self.catalog)

    def prepared(self, keys: Tree, name: str, folder: Path) -> Tree:
        """The keys with sweep values listed, components written out, and paths made absolute.

        A dotted key under `sweep` or `cases` stays dotted, so that it adds to the study's sweep or
        cases instead of replacing them.
        """
        _refuse_invalid_keys(keys, name)
        ready = {}
        for key, value in keys.items():
            section, dot, rest = key.partition(".")
            if section == "components" and value is not None and "." not in rest:
                entries = self._components({rest: value} if dot else value, folder)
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
                entries = self._axes(entries) if section == "sweep" else self._cases(entries)
                ready |= (
                    {f"{section}.{k}": v for k, v in entries.items()} if dot else {key: entries}
                )
        for key, value in ready.items():
            section, dot, rest = key.partition(".")
            nested = {section: {rest: value}} if dot else {key: value}
            changed = map_files(nested, lambda key, path, varied: anchored(path, folder))[section]
            ready[key] = changed[rest] if dot else changed
        if isinstance(ready.get("output"), dict) and "dir" in ready["output"]:
            ready["output"] = dict(ready["output"])
            ready["output.dir"] = ready["output"].pop("dir")
        if isinstance(place := ready.get("output.dir"), str | int):
            ready["output.dir"] = anchored(place if isinstance(place, str) else str(place), folder)
        return ready

    def _components(self, entries: Any, folder: Path) -> Tree:
        """The keys of each component in full, so that an archive needs only their data files."""
        if not isinstance(entries, dict):
            raise ConfigError(
                "components must hold names and their keys, such as {seal: {Ck: 3000}}."
            )
        ready: Tree = {}
        for name, entry in entries.items():
            if "." in name or not name.strip():
                raise ConfigError(
                    f"components has the name '{name}', which can't be used in a key such as "
                    "components.NAME.Ck. Give it one without a full stop."
                )
            title = f"components.{name}"
            if isinstance(entry, str) and entry.lower().endswith(STUDY_SUFFIXES):
                if self.alone:
                    raise ConfigError(f"{title} names a file, which could lie outside the folder.")
                document = self.search_path.document(Path(anchored(str(entry), folder)))
            else:
                if isinstance(entry, str):
                    packaged = entry in self.catalog.options("component")
                    entry = {"component" if packaged else "data": entry}
                document = Document(as_keys({} if entry is None else entry, title), title, folder)
            tree = replace(self, member=True).study(document)
            ready[name] = {k: value for k, value in tree.items() if k not in _OF_A_WHOLE_STUDY}
        return ready

    def _axes(self, sweep: Any) -> Tree:
        if not isinstance(sweep, dict):
            raise ConfigError("sweep must hold keys and their values, such as {Ck: [2000, 3000]}.")
        axes = {}
        for key, values in leaves(sweep).items():
            key = key.removesuffix(".name") if key.removesuffix(".name") in GROUPS else key
            axes[key] = overrides.listed(key, values, self.options)
        if isinstance(axes.get("component"), list):
            axes["component"] = [self._varied_component(each) for each in axes["component"]]
        return axes

    def options(self, group: str) -> list[str]:
        user_options = [] if group in known_keys() else self.search_path.options(group)
        return user_options or self.catalog.options(group)

    def _cases(self, cases: Any) -> Tree:
        if not isinstance(cases, dict):
            raise ConfigError("cases must hold names and their keys, such as {costly: {Ck: 5000}}.")
        ready = {}
        for label, case in cases.items():
            if not isinstance(case, dict | None):
                raise ConfigError(f"cases.{label} must hold keys and values, such as {{Ck: 5000}}.")
            ready[label] = case = dict(case or {})
            _refuse_invalid_keys(case, f"The case '{label}'")
            if "component" in case:
                case["component"] = self._varied_component(case["component"])
        return ready

    def _varied_component(self, name: Any) -> Tree:
        """A swept component's keys in full, so that an archive doesn't depend on later releases."""
        tree = self.component(name)
        return tree if isinstance(name, dict) else tree | {"name": name}


def _packaged(file: str, folder: Path) -> str:
    """The path of a component's data file: the packaged file, if only that one exists.

    A user's component can thus use a packaged component's data without copying it.
    """
    packaged = CONF / "component" / file
    return str(packaged) if packaged.exists() and not (folder / file).exists() else file


def _refuse_invalid_keys(keys: Tree, name: str) -> None:
    for key in keys:
        section = key.replace("/", ".").partition(".")[0]
        if section == "defaults":
            raise ConfigError(f"{name} has '{key}', which belongs at the top of a study file.")
        if section in ("hydra", "_target_"):
            raise ConfigError(
                f"{name} has '{key}', which could run code. A study is data: remove it. Name the "
                "folder with output.dir, and choose launchers on the command line."
            )
    flat = [pair for key, value in keys.items() for pair in leaves({key: value}).items()]
    for key, count in Counter(key for key, _ in flat).items():
        if count > 1:
            raise ConfigError(f"{name} gives {key} twice, nested and dotted. Keep one.")
    for key, value in flat:  # validation never sees a key without a value
        inside = (f"{section}." for section in _OPEN_SECTIONS)
        if value is None and key not in known_keys() and not key.startswith(tuple(inside)):
            raise unknown_key(key)
