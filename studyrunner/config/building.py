"""From a tree of keys to a Study, with its units converted and its components filled in."""

import re
from dataclasses import replace
from functools import lru_cache, partial

from pydantic import ValidationError

from studyrunner.config.catalog import Catalog
from studyrunner.config.compose.tree import GROUPS, Tree, apply, option, pruned
from studyrunner.config.interpolate.resolving import Resolver, UnsetError, has_references
from studyrunner.config.schema.messages import UnknownKeyError, explain
from studyrunner.config.schema.quantities import quantities, replaced
from studyrunner.config.schema.schema import Settings
from studyrunner.config.schema.values import BuildUp
from studyrunner.config.study import Study
from studyrunner.data.units import Kind, Units, known
from studyrunner.errors import ConfigError, StudyError

_ALWAYS = {"name", "unit", "seed", "uncertainty", "expect", "output"}
_OF_THE_FLEET = ("components", "plan", "name", "expect", "output", "sweep", "cases")


def build_study(tree: Tree, catalog: Catalog) -> Study:
    if not has_references(tree):
        return _built(tree, catalog, tree.get("unit"), may_wait=True)
    tree, follows = resolved(tree, catalog)
    return replace(_built(tree, catalog, tree.get("unit"), may_wait=True), follows=follows)


def resolved(tree: Tree, catalog: Catalog) -> tuple[Tree, dict[str, set[str]]]:
    """In a component, a reference means the component's key, even one that the top gave it."""
    whole = Resolver(tree, catalog.defaults)
    entries = {name: own for name, own in (tree.get("components") or {}).items() if own is not None}
    filled = {name: _filled(tree, own) for name, own in entries.items() if isinstance(own, dict)}
    members = {name: whole.member(name, own) for name, own in filled.items()}
    found: Tree = {}
    for key, value in tree.items():
        try:
            found[key] = value if key == "components" else whole.resolved(value, (key,))
        except UnsetError:
            if not entries or key in _OF_THE_FLEET or (tree.get("data") or {}).get("group"):
                raise
    follows, following = dict(whole.follows), [k for k in tree if has_references(tree[k])]
    for name, own in entries.items():
        if isinstance(own, dict):
            merged, inner = filled[name], members[name]
            try:
                own = {
                    key: inner.resolved(merged[key], (key,))
                    for key in (*own, *following)
                    if key in merged
                }
            except ConfigError as error:
                raise type(error)(f"In components.{name}: {error}") from None
            follows |= {f"components.{name}.{key}": keys for key, keys in inner.follows.items()}
        found["components"] = found["components"] | {name: own}
    return found, follows


def _built(
    tree: Tree, catalog: Catalog, unit: str | None, may_wait: bool = False, member: bool = False
) -> Study:
    entries = {name: own for name, own in (tree.get("components") or {}).items() if own is not None}
    for name in (name for name, own in entries.items() if not isinstance(own, dict)):
        raise ConfigError(
            f"components.{name} must hold keys. To vary it, sweep components.{name}.KEY."
        )
    shared = {key: value for key, value in tree.items() if key != "components"}
    if unit is None and may_wait:
        unit = next((own["unit"] for own in entries.values() if own.get("unit")), None)
    timed, usage = quantities(shared), tree.get("usage")
    units = Units(None if unit is None else str(unit), None if usage is None else str(usage))
    told = member or any(own.get("data") for own in (tree, *entries.values()))
    waits = may_wait and unit is None and told
    if not waits:
        units.check()
    if timed:
        shared = replaced(shared, partial(_provisional, units) if waits else units.value)
    study = _validated(shared | {"components": entries or None}, catalog, member)
    if timed:
        study = replace(study, with_units=pruned({str(p[0]): tree[str(p[0])] for p in timed}))
    if waits and (timed or usage or entries):
        study = replace(study, in_unit=lru_cache(partial(_built, tree, catalog)))
    for name, own in entries.items():
        try:
            study.components[name] = _component(tree, own, catalog, unit, waits)
        except StudyError as error:
            kind = UnknownKeyError if isinstance(error, UnknownKeyError) else ConfigError
            raise kind(f"In components.{name}: {error}") from None
    return study


def _provisional(units: Units, key: str, text: str, kind: Kind) -> float:
    """In any unit that will do, so that the rest of the study can be checked."""
    try:
        return Units("h", units.usage).value(key, text, kind)
    except ConfigError:
        return Units(re.split(r"[\W\d]", text.strip())[-1]).value(key, text, kind)


def _component(tree: Tree, own: Tree, catalog: Catalog, unit: str | None, waits: bool) -> Study:
    for key in sorted(own.keys() & {"fleet", *_OF_THE_FLEET}):
        raise ConfigError(f"{key} belongs to the whole study. Move it to the top.")
    for key, whole in (("unit", unit), *((key, tree.get(key)) for key in ("usage", "currency"))):
        if own.get(key) and known(str(own[key])) != known(str(whole or "")):
            raise ConfigError(
                f"{key} is {own[key]}, but the study's is {whole or 'not set'}. A plan adds its "
                f"components up on one calendar, so give them all the same, as {key} at the top."
            )
    merged = _filled(tree, own)
    study = _built(merged | {"fleet": tree.get("fleet")}, catalog, unit, waits, member=True)
    if study.options["analysis"].name != "interval" or (_has_data(own) and study.is_grouped):
        raise ConfigError(
            "a component is one part, so it takes no other analysis, data.group or data.parts. "
            "Choose its rows with data.where."
        )
    return study


def _has_data(own: Tree) -> bool:
    return bool((own.get("data") or {}).get("path"))


def _filled(tree: Tree, own: Tree) -> Tree:
    """Top-level keys fill a component's gaps, but for data or a life that isn't its own."""
    unshared = {*_OF_THE_FLEET, "fleet"}
    if _has_data(own):
        unshared.add("data")
    if option(own.get("distribution")) not in (None, option(tree.get("distribution"))):
        unshared.add("params")
    merged = apply({key: value for key, value in tree.items() if key not in unshared}, own)
    for key in ("params", "weights", "conditions"):
        if key not in unshared and all(isinstance(t.get(key), dict) for t in (tree, own)):
            merged[key] = tree[key] | own[key]
    return merged


def _validated(tree: Tree, catalog: Catalog, member: bool) -> Study:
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
    study = Study(settings, options, is_member=member)
    analysis = study.options["analysis"]
    for key in sorted(settings.model_fields_set - _ALWAYS - analysis.strategy.keys):
        others = (catalog.choose("analysis", {"name": n}) for n in catalog.options("analysis"))
        owner = next(other.name for other in others if key in other.strategy.keys)
        raise ConfigError(
            f"{key} has no use in analysis={analysis.name}. Set analysis={owner}, or remove it."
        )
    analysis.strategy.check(study)
    return study
