"""The catalog of each config group's options: finding their YAML files and building strategies."""

import copy
import dataclasses
import importlib
import inspect
import sys
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property
from pathlib import Path
from typing import Any, ClassVar, cast

from pydantic import TypeAdapter, ValidationError

from studyrunner.config.compose.defaults import ConfigSearchPath, DefaultsList
from studyrunner.config.compose.tree import Tree, plain, pruned
from studyrunner.config.compose.yaml_text import parse_yaml
from studyrunner.config.option import Option
from studyrunner.config.packaged import CONF as CONF
from studyrunner.config.schema.messages import UnknownKeyError, explain
from studyrunner.config.study import Study
from studyrunner.decision.normalization import Normalization
from studyrunner.decision.ranking import Ranking
from studyrunner.decision.weighting import Weighting
from studyrunner.errors import ConfigError, suggest
from studyrunner.life.distributions.base import Distribution
from studyrunner.life.distributions.families import Auto
from studyrunner.life.estimation.estimator import Estimator
from studyrunner.life.nonparametric.empirical_distribution import Empirical
from studyrunner.life.selection.model_selection import Adaptive
from studyrunner.policy.availability import Availability
from studyrunner.policy.base import Policy

# Study files may name a packaged class by the module that held it in an earlier release.
_RELEASED_MODULES = {
    "studyrunner.life.adaptive",
    "studyrunner.life.compound",
    "studyrunner.life.families",
    "studyrunner.life.mle",
    "studyrunner.life.observed",
    "studyrunner.life.regression",
    "studyrunner.policy.hidden",
    "studyrunner.policy.imperfect",
    "studyrunner.policy.policies",
}


class AnalysisInputs:
    """The keys that an analysis reads, and their validation before any file is read."""

    keys: ClassVar[frozenset[str]]
    """The top-level keys that the analysis reads, in addition to the keys of every study."""
    main_file: ClassVar[str]
    """The key that receives a data file named on the command line."""

    def check(self, study: Study) -> None:
        """Raise ConfigError if the keys are valid one by one, but not in combination."""


_PROTOCOLS: dict[str, tuple[type, ...]] = {
    "analysis": (AnalysisInputs,),
    "distribution": (Distribution, Auto, Adaptive, Empirical),
    "fit": (Estimator,),
    "cost": (Policy,),
    "availability": (Availability,),
    "normalization": (Normalization,),
    "weighting": (Weighting,),
    "ranking": (Ranking,),
}
_NAMING = ("name", "_target_", "object")


class Catalog:
    """All available options. Config folders and plugins take precedence over packaged options."""

    def __init__(self, folders: Sequence[str] = (), plugins: Sequence[str] = ()) -> None:
        self.folders = [str(Path(folder).resolve()) for folder in folders]
        self.plugins = [str(Path(p).resolve()) if p.endswith(".py") else p for p in plugins]
        self.home = str(Path.cwd()) if plugins else ""
        for folder in folders:
            if not Path(folder).is_dir():
                raise ConfigError(f"--config-dir {folder} isn't a folder. Check the path.")
        self._modules = [_import_plugin(plugin, self.home) for plugin in self.plugins]
        beside = [Path(m.__file__).parent / "conf" for m in self._modules if m.__file__]
        self.roots = [*map(Path, self.folders), *filter(Path.is_dir, beside), CONF]
        self._search_path = ConfigSearchPath(self.roots)
        self._options: dict[str, list[str]] = {}
        self._files: dict[tuple[str, str], Tree] = {}
        self._chosen: dict[tuple[str, str], Option] = {}

    @cached_property
    def defaults(self) -> dict[str, str]:
        layers = DefaultsList(
            self._search_path.document(CONF / "config.yaml"), self._search_path
        ).layers
        return {group: name for layer in layers for group, name in layer.keys.items()}

    def with_defaults(self, defaults: Mapping[str, str]) -> "Catalog":
        other = copy.copy(self)
        other.defaults = {group: defaults.get(group, name) for group, name in self.defaults.items()}
        other._chosen = {}
        return other

    def options(self, group: str) -> list[str]:
        if group not in (*self.defaults, "component"):
            raise ConfigError(f"glob() picks among a group's options, and {group} isn't a group.")
        if group not in self._options:
            found = self._search_path.options(group)
            self._options[group] = [name for name in found if self._file(group, name)]
        return self._options[group]

    def _file(self, group: str, name: str) -> Path | None:
        roots = [CONF] if group == "analysis" else self.roots
        return next(filter(Path.is_file, (root / group / f"{name}.yaml" for root in roots)), None)

    def locate(self, group: str, name: str) -> Path:
        options = self.options(group)
        if name not in options or not (path := self._file(group, name)):
            hint, every = suggest(name, options), f"Choose from: {', '.join(options)}."
            hint = hint if hint == every else f"{hint} {every}"
            if any((root / group / f"{name}.yml").is_file() for root in self.roots):
                hint = f"Rename {name}.yml to {name}.yaml, as Hydra asks."
            elif name.endswith((".yaml", ".yml")):
                hint = f"To run a study file, give its path alone: studyrunner {name}"
            raise UnknownKeyError(f"Unknown {group} '{name}'. {hint}")
        return path

    def load(self, group: str, name: str) -> Tree:
        """The keys of an option's YAML file, merged with any files in its defaults list."""
        if (group, name) not in self._files:
            document = self._search_path.document(self.locate(group, name), group)
            merged: Tree = {}
            for layer in DefaultsList(document, self._search_path).layers:
                merged |= layer.keys
            under = merged.pop(group, None)  # present if the file has `@package _global_`
            self._files[group, name] = (under if isinstance(under, dict) else {}) | merged
        return self._files[group, name]

    def class_of(self, group: str, spec: Tree) -> type:
        """The strategy class that `spec` selects for a group. The settings are not checked."""
        if "object" in spec:
            return type(spec["object"])
        name = str(spec.get("name") or self.defaults[group])
        return self._class(group, spec.get("_target_") or self.load(group, name).get("_target_"))

    def settings_of(self, group: str, name: str) -> list[str]:
        return _settings(self.class_of(group, {"name": name}))

    def choose(self, group: str, spec: Tree | None) -> Option:
        spec = spec or {}
        key = (group, repr(spec) + str(id(spec.get("object"))))
        if key not in self._chosen:
            if len(self._chosen) > 10_000:  # a sweep over a setting makes one for each value
                self._chosen.clear()
            option = self._choose(group, pruned(spec))
            # A setting that is null must also be one that the strategy has.
            named = sorted(set(spec) - set(_NAMING))
            _refuse_unknown(type(option.strategy), named, group, option.name)
            self._chosen[key] = option
        return self._chosen[key]

    def _choose(self, group: str, spec: Tree) -> Option:
        settings = {key: value for key, value in spec.items() if key not in _NAMING}
        name = None if "_target_" in spec else str(spec.get("name", self.defaults[group]))
        if name is not None and "object" not in spec:
            self.locate(group, name)
        if "object" in spec:
            name, strategy = None, spec["object"]
            kind = type(strategy)
            if isinstance(strategy, _PROTOCOLS.get(group, ())):
                current = {
                    key: getattr(strategy, key) for key in _settings(kind) if hasattr(strategy, key)
                }
                strategy = (
                    _built(kind, current | settings, group, kind.__name__) if settings else strategy
                )
                settings = plain(current, group) | settings
        else:
            file = pruned(self.load(group, name)) if name else {"_target_": spec["_target_"]}
            kind = self._class(group, file.pop("_target_", None))
            settings = file | settings
            strategy = _built(kind, settings, group, name or kind.__name__)
        kind = type(strategy)
        if not isinstance(strategy, _PROTOCOLS.get(group, ())):
            raise ConfigError(
                f"{kind.__name__} isn't a strategy for {group}. See docs/strategies.md."
            )
        target = f"{kind.__module__}.{kind.__qualname__}"
        # An archive must open without the user's folders, so it uses the packaged name if it can.
        packaged = (
            name if name and self._file(group, name) == CONF / group / f"{name}.yaml" else None
        )
        written = packaged or _packaged(group).get(target) or name
        if written is None:
            return Option(kind.__name__, strategy, {"_target_": target, **settings})
        return Option(written, strategy, {"name": written, **settings} if settings else written)

    def _class(self, group: str, target: Any) -> type:
        """The class that `target` names, which must be packaged for this group or in a plugin."""
        target = _current_target(group, str(target))
        module, _, attribute = target.rpartition(".")
        trusted = [plugin.__name__ for plugin in self._modules]

        def in_plugin(name: str) -> bool:
            return any(f"{name}.".startswith(f"{plugin}.") for plugin in trusted)

        if module.startswith("studyrunner.") and target in _packaged(group):
            return cast(type, getattr(importlib.import_module(module), attribute))
        if not in_plugin(module):
            raise ConfigError(
                f"{group} has _target_: {target}, which isn't one of its packaged strategies. A "
                "study is data and can't run code: if you trust that module, name it on the "
                "command line with --plugin MODULE."
            )
        try:
            kind = getattr(importlib.import_module(module), attribute, None)
        except ImportError:
            kind = None
        if not (isinstance(kind, type) and in_plugin(kind.__module__)):
            raise ConfigError(f"_target_: {target} isn't a class defined in the plugin. Check it.")
        return kind


@cache
def _packaged(group: str) -> dict[str, str]:
    """The names of a group's packaged options, by their classes."""
    files = {p.stem: parse_yaml(p.read_bytes(), p.name) for p in (CONF / group).glob("*.yaml")}
    return {file["_target_"]: name for name, file in files.items() if file}


def _current_target(group: str, target: str) -> str:
    """The current path of a packaged class that has moved. Any other target is unchanged."""
    module, _, name = target.rpartition(".")
    if module not in _RELEASED_MODULES:
        return target
    return next((path for path in _packaged(group) if path.endswith(f".{name}")), target)


def _settings(kind: type) -> list[str]:
    return list(inspect.signature(kind).parameters)


def _refuse_unknown(kind: type, keys: Iterable[str], group: str, name: str) -> None:
    known = _settings(kind)
    for key in keys:
        if key not in known:
            hint = suggest(key, known) if known else "It has no settings: remove the key."
            raise UnknownKeyError(f"Unknown key '{group}.{key}' for {group}={name}. {hint}")


def _built(kind: type, settings: Tree, group: str, name: str) -> Any:
    _refuse_unknown(kind, settings, group, name)
    try:
        if _settings(kind) and dataclasses.is_dataclass(kind):
            return TypeAdapter(kind).validate_python(settings)
        return kind(**settings)
    except ValidationError as error:
        raise explain(error, f"{group}.") from None
    except TypeError as error:
        raise ConfigError(f"{group}={name} can't be built: {error}. Check its class.") from None


def _import_plugin(plugin: str, home: str) -> Any:
    """Import a plugin: an installed module, a module in the working folder, or a .py file."""
    name = plugin
    if plugin.endswith(".py"):
        name, home = Path(plugin).stem, str(Path(plugin).parent)
    if name.partition(".")[0] == "studyrunner":
        raise ConfigError("--plugin names a module of your own. The packaged ones need no flag.")
    sys.path.append(home)
    try:
        return importlib.import_module(name)
    except Exception as error:
        raise ConfigError(
            f"--plugin {name} can't be imported ({type(error).__name__}: {error}). Give an "
            "installed module, one in this folder, or the path of a .py file."
        ) from None
    finally:
        sys.path.remove(home)
