"""From a tree of keys to a Study, with its units converted and its components filled in."""

import re
from dataclasses import replace
from functools import lru_cache, partial

from pydantic import ValidationError

from studyrunner.config.catalog import Catalog
from studyrunner.config.compose.tree import GROUPS, Tree, apply, option, pruned
from studyrunner.config.interpolate.resolving import Resolver, UnsetError, has_references
from studyrunner.config.schema.from_data import split_off
from studyrunner.config.schema.messages import UnknownKeyError, explain
from studyrunner.config.schema.quantities import quantities, replaced
from studyrunner.config.schema.schema import EARLIER_DEFAULTS, Settings
from studyrunner.config.schema.values import BuildUp
from studyrunner.config.study import Study
from studyrunner.data.units import Kind, Units, known
from studyrunner.errors import ConfigError, StudyError

ALWAYS = {"name", "unit", "seed", "uncertainty", "expect", "output", *EARLIER_DEFAULTS}
_OF_THE_FLEET = ("components", "plan", "name", "expect", "output", "sweep", "cases")


def build_study(tree: Tree, catalog: Catalog) -> Study:
    if not has_references(tree):
        return _built(tree, catalog, tree.get("unit"), may_wait=True)
    tree, follows = resolved(tree, catalog)
    return replace(_built(tree, catalog, tree.get("unit"), may_wait=True), follows=follows)


def resolved(tree: Tree, catalog: Catalog) -> tuple[Tree, dict[str, set[str]]]:
    """The tree with its references resolved, and the keys that each key depends on.

    Inside a component, a reference means the component's key, even if it is inherited from the top
    level.
    """
    whole = Resolver(tree, catalog.defaults)
    entries = {
        name: entry for name, entry in (tree.get("components") or {}).items() if entry is not None
    }
    filled = {
        name: _with_inherited_keys(tree, entry)
        for name, entry in entries.items()
        if isinstance(entry, dict)
    }
    members = {name: whole.member(name, keys) for name, keys in filled.items()}
    found: Tree = {}
    for key, value in tree.items():
        try:
            found[key] = value if key == "components" else whole.resolved(value, (key,))
        except UnsetError:
            if not entries or key in _OF_THE_FLEET or (tree.get("data") or {}).get("group"):
                raise
    follows, following = dict(whole.follows), [k for k in tree if has_references(tree[k])]
    for name, entry in entries.items():
        if isinstance(entry, dict):
            merged, inner = filled[name], members[name]
            try:
                entry = {
                    key: inner.resolved(merged[key], (key,))
                    for key in (*entry, *following)
                    if key in merged
                }
            except ConfigError as error:
                raise type(error)(f"In components.{name}: {error}") from None
            follows |= {f"components.{name}.{key}": keys for key, keys in inner.follows.items()}
        found["components"] = found["components"] | {name: entry}
    return found, follows


def _built(
    tree: Tree, catalog: Catalog, unit: str | None, may_wait: bool = False, member: bool = False
) -> Study:
    entries = {
        name: entry for name, entry in (tree.get("components") or {}).items() if entry is not None
    }
    for name in (name for name, entry in entries.items() if not isinstance(entry, dict)):
        raise ConfigError(
            f"components.{name} must hold keys. To vary it, sweep components.{name}.KEY."
        )
    shared = {key: value for key, value in tree.items() if key != "components"}
    shared, from_data = split_off(shared)
    if unit is None and may_wait:
        unit = next((entry["unit"] for entry in entries.values() if entry.get("unit")), None)
    timed, usage = quantities(shared), tree.get("usage")
    units = Units(None if unit is None else str(unit), None if usage is None else str(usage))
    has_data = member or any(entry.get("data") for entry in (tree, *entries.values()))
    waits = may_wait and unit is None and has_data
    if not waits:
        units.check()
    if timed:
        shared = replaced(shared, partial(_provisional, units) if waits else units.value)
    study = _validated(shared | {"components": entries or None}, catalog, member, from_data)
    if timed or from_data:
        given = [*(str(path[0]) for path in timed), *from_data]
        study = replace(study, as_given=pruned({key: tree[key] for key in given}))
    if waits and (timed or usage or entries):
        study = replace(study, in_unit=lru_cache(partial(_built, tree, catalog)))
    for name, entry in entries.items():
        try:
            study.components[name] = _component(tree, entry, catalog, unit, waits)
        except StudyError as error:
            kind = UnknownKeyError if isinstance(error, UnknownKeyError) else ConfigError
            raise kind(f"In components.{name}: {error}") from None
    return study


def _provisional(units: Units, key: str, text: str, kind: Kind) -> float:
    """A quantity's value in any unit that works, so that the rest of the study can be checked."""
    try:
        return Units("h", units.usage).value(key, text, kind)
    except ConfigError:
        return Units(re.split(r"[\W\d]", text.strip())[-1]).value(key, text, kind)


def _component(tree: Tree, entry: Tree, catalog: Catalog, unit: str | None, waits: bool) -> Study:
    for key in sorted(entry.keys() & {"fleet", *_OF_THE_FLEET}):
        raise ConfigError(f"{key} belongs to the whole study. Move it to the top.")
    for key, whole in (("unit", unit), *((key, tree.get(key)) for key in ("usage", "currency"))):
        if entry.get(key) and known(str(entry[key])) != known(str(whole or "")):
            raise ConfigError(
                f"{key} is {entry[key]}, but the study's is {whole or 'not set'}. A plan adds its "
                f"components up on one calendar, so give them all the same, as {key} at the top."
            )
    merged = _with_inherited_keys(tree, entry)
    study = _built(merged | {"fleet": tree.get("fleet")}, catalog, unit, waits, member=True)
    if study.options["analysis"].name != "interval" or (_has_data(entry) and study.is_grouped):
        raise ConfigError(
            "a component is one part, so it takes no other analysis, data.group or data.parts. "
            "Choose its rows with data.where."
        )
    return study


def _has_data(entry: Tree) -> bool:
    return bool((entry.get("data") or {}).get("path"))


def _with_inherited_keys(tree: Tree, entry: Tree) -> Tree:
    """A component's keys, with the missing ones inherited from the top level.

    `data` is not inherited if the component has a data file, nor `params` if it names a different
    distribution.
    """
    unshared = {*_OF_THE_FLEET, "fleet"}
    if _has_data(entry):
        unshared.add("data")
    if option(entry.get("distribution")) not in (None, option(tree.get("distribution"))):
        unshared.add("params")
    merged = apply({key: value for key, value in tree.items() if key not in unshared}, entry)
    for key in ("params", "weights", "conditions"):
        if key not in unshared and all(isinstance(t.get(key), dict) for t in (tree, entry)):
            merged[key] = tree[key] | entry[key]
    return merged


def _validated(tree: Tree, catalog: Catalog, member: bool, from_data: dict[str, bool]) -> Study:
    try:
        plain = pruned({k: tree[k] for k in tree if k not in (*GROUPS, "components")})
        entries = {"components": tree["components"]} if tree["components"] else {}
        settings = Settings.model_validate(plain | entries)
    except ValidationError as error:
        raise explain(error) from None
    specs = {group: tree.get(group) for group in GROUPS}
    for key in ("Ci", "Cs"):
        if specs["cost"] and isinstance(parts := specs["cost"].get(key), dict):
            try:
                specs["cost"] = specs["cost"] | {key: float(BuildUp.model_validate(parts))}
            except ValidationError as error:
                raise explain(error, f"cost.{key}.") from None
    options = {group: catalog.choose(group, spec) for group, spec in specs.items()}
    study = Study(settings, options, is_member=member, from_data=from_data)
    analysis = study.options["analysis"]
    for key in sorted(settings.model_fields_set - ALWAYS - analysis.strategy.keys):
        others = (catalog.choose("analysis", {"name": n}) for n in catalog.options("analysis"))
        owner = next(other.name for other in others if key in other.strategy.keys)
        raise ConfigError(
            f"{key} has no use in analysis={analysis.name}. Set analysis={owner}, or remove it."
        )
    analysis.strategy.check(study)
    return study
