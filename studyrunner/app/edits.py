"""What each form changes in a study's keys. A field that wasn't changed changes nothing."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from starlette.datastructures import FormData

from studyrunner.app import fields
from studyrunner.app.fields import as_text, as_value, value_at
from studyrunner.config.compose.tree import Tree, apply, pruned
from studyrunner.config.form import Field
from studyrunner.config.schema.from_data import LOG
from studyrunner.data.options import NO_COLUMN
from studyrunner.errors import AmbiguousDataError, Choice, ConfigError
from studyrunner.study.records import Record

_LISTS = {"cost": "cost", "covariate": "covariates"}  # roles that several columns may have


def _typed(form: FormData, name: str) -> str:
    return str(form.get(name, "")).strip()


def tidy(tree: Tree) -> Tree:
    """The tree without unset keys, or sections that they leave empty."""
    kept = {k: tidy(v) if type(v) is dict else v for k, v in pruned(tree).items()}
    return {key: value for key, value in kept.items() if value != {} or tree[key] == {}}


def with_fields(tree: Tree, form: FormData, shown: Iterable[Field], prefix: str = "") -> Tree:
    changed = {
        field.key: as_value(text, field.is_text)
        for field in shown
        if prefix + field.key in form
        and (text := _typed(form, prefix + field.key)) != as_text(value_at(tree, field.key))
    }
    return tidy(apply(tree, changed))


def with_answer(tree: Tree, form: FormData, question: Record) -> Tree:
    choices = [Choice(**choice) for choice in question["choices"]]
    picked = [n for n in range(len(choices)) if str(n) in form.getlist("choice")]
    if not choices and (text := _typed(form, "value")):
        return apply(tree, {question["key"]: as_value(text, is_text=True)})
    if not picked or (len(picked) > 1 and not question["several"]):
        raise ConfigError("The question has no answer yet. Choose one.")
    asked = AmbiguousDataError(question["text"], question["key"], choices)
    return apply(tree, asked.answer(picked))


def with_roles(tree: Tree, form: FormData, table: Record, labels: Mapping[str, str]) -> Tree:
    """The tree with each role whose columns changed. A role that no column has is turned off."""
    columns, statuses = table["columns"], table["statuses"]
    before = [column["role"] for column in columns]
    after = [str(form.get(f"role-{place}", role)) for place, role in enumerate(before)]
    keys: Tree = {}
    for role in labels:
        old, new = ([n for n, r in enumerate(roles) if r == role] for roles in (before, after))
        if new == old:
            continue
        if role in _LISTS:
            names = [columns[place]["setting"] for place in new]
            keys[f"data.{_LISTS[role]}"] = names or (NO_COLUMN if role == "cost" else None)
            continue
        added = [place for place in new if place not in old]
        if len(added) > 1:
            raise ConfigError(f"Only one column can be '{labels[role]}'. Choose one.")
        keys[f"data.{role}"] = columns[added[0]]["setting"] if added else NO_COLUMN
    if keys.get("data.group", NO_COLUMN) != NO_COLUMN:
        keys["data.parts"] = None
    if "data.status" in keys:  # the values of the former column say nothing about this one
        keys["data.failed_value"] = None
    elif "statuses" in form:
        failed = [each["value"] for n, each in enumerate(statuses) if f"failed-{n}" in form]
        if failed != [each["value"] for each in statuses if each["failed"]]:
            keys["data.failed_value"] = failed or None
    return tidy(apply(tree, keys))


def shared_value(tree: Tree, key: str) -> tuple[Any, bool]:
    """The value that a key has for all parts, and whether the data's own mean goes before it."""
    value = tree.get(key)
    if value == LOG or (isinstance(value, list) and value[:1] == [LOG]):
        return (None if value == LOG else value[-1]), True
    return value, False


def shared_values(tree: Tree) -> Tree:
    return {field.key: shared_value(tree, field.key)[0] for field in fields.GRID}


def takes_from_data(tree: Tree, offers: Iterable[str]) -> bool:
    """Whether the data's costs are used. They are until a study has been given any."""
    is_new = not any(tree.get(key) for key in ("Ck", "Cp", "components", "fleet"))
    return is_new or any(shared_value(tree, key)[1] for key in offers)


def own_keys(tree: Tree, component: str) -> Tree:
    entry = (tree.get("components") or {}).get(component)
    return entry if isinstance(entry, dict) else {}


def bare_view(tree: Tree) -> Record:
    """The grid of a study that can't be read, with the values that it gives."""
    rows = [{"name": n, "ticked": True, "fallback": {}} for n in tree.get("components") or ()]
    nothing: Record = {"by_words": False, "header": None, "unit": None}
    return nothing | {"rows": rows, "fallback": {}, "offers": {}, "keys": {}}


def with_parts(tree: Tree, form: FormData, view: Record) -> Tree:
    """The tree with the grid's parts and values. Row `new` adds a part."""
    tree = with_fields(apply(tree, view["keys"]), form, fields.OF_THE_COSTS)
    for field in fields.GRID:
        value, from_data = shared_value(tree, field.key)
        if (text := _typed(form, f"all-{field.key}")) != as_text(value):
            value = as_value(text)
        if field.key in view["offers"]:
            from_data = "from-data" in form
        tree[field.key] = (LOG if value is None else [LOG, value]) if from_data else value
    rows = {str(form[key]): key.removesuffix("name") for key in form if key.endswith("-name")}
    ticked = {
        _part_name(name, view): prefix
        for name, prefix in rows.items()
        if name.strip() and (f"{prefix}ticked" in form or prefix == "new-")
    }
    if view["rows"] and not ticked and not view["by_words"]:
        raise ConfigError("No component is ticked. Tick at least one.")
    components = {n: e for n, e in (tree.get("components") or {}).items() if n not in rows}
    for name, prefix in ticked.items():
        entry = (tree.get("components") or {}).get(name) or {}
        if isinstance(entry, dict):
            entry = with_fields(entry, form, fields.GRID, prefix)
        components |= {name: entry} if entry else {}
    tree["components"] = components or None
    if view["by_words"]:
        parts = {name: words_in(_typed(form, f"{p}words")) or [name] for name, p in ticked.items()}
        tree["data"] = tree["data"] | {"parts": parts or None}
    elif view["header"]:
        tree["data"] = _without(tree["data"], view, [name for name in rows if name not in ticked])
    return tidy(tree)


def _part_name(name: str, view: Record) -> str:
    return " ".join(name.replace(".", " ").split()) if view["by_words"] else name


def words_in(text: str) -> list[str]:
    return [word.strip() for word in text.split(",") if word.strip()]


def _without(data: Tree, view: Record, unticked: list[str]) -> Tree:
    """The `data` section with these components left out. Others' `where` stays as it is."""
    if set(unticked) == {row["name"] for row in view["rows"] if not row["ticked"]}:
        return data
    test = {"not": unticked} if unticked else None
    return data | {"where": pruned((data.get("where") or {}) | {view["header"]: test}) or None}


def with_sweep(
    tree: Tree, form: FormData, defaults: Mapping[str, str], own: Sequence[Field]
) -> Tree:
    """The tree with the schemes and the value to vary. One ticked scheme is simply used."""
    sweep = dict(tree.get("sweep") or {})
    for group in fields.SCHEMES:
        names = [str(name) for name in form.getlist(group)]
        if names and names != ticked_options(tree, group, defaults):
            sweep[group] = names if len(names) > 1 else None
            if len(names) == 1:
                tree = apply(tree, {group: names[0]})
    before, values = swept_value(tree, own), _typed(form, "sweep-values")
    if (key := _typed(form, "sweep-key"), values) != before:
        each = (as_value(value) for value in values.split(",") if value.strip())
        listed = as_value(values) if "(" in values else list(each)
        sweep |= {before[0]: None} | ({key: listed} if key and values else {})
    return tidy(tree | {"sweep": pruned(sweep) or None})


def ticked_options(tree: Tree, group: str, defaults: Mapping[str, str]) -> list[str]:
    swept = (tree.get("sweep") or {}).get(group)
    return swept if isinstance(swept, list) else [value_at(tree, group) or defaults[group]]


def swept_value(tree: Tree, own: Sequence[Field]) -> tuple[str, str]:
    """The first swept key that the grid has a field for, and its values as they are typed."""
    known = sweepable(tree, own)
    for key, values in (tree.get("sweep") or {}).items():
        if key in known:
            return key, ", ".join(map(as_text, values)) if isinstance(values, list) else str(values)
    return "", ""


def sweepable(tree: Tree, own: Sequence[Field]) -> dict[str, str]:
    """The costs and times that the study gives, by key, with their labels."""
    if own:
        return {field.key: field.label for field in own if not field.is_text}
    entries = {n: e for n, e in (tree.get("components") or {}).items() if isinstance(e, dict)}
    swept = tree.get("sweep") or {}
    shared = {f.key: f.label for f in fields.GRID if not entries or f.key in (*tree, *swept)}
    return shared | {
        f"components.{name}.{field.key}": f"{field.label}: {name}"
        for name, entry in entries.items()
        for field in fields.GRID
        if field.key in entry
    }
