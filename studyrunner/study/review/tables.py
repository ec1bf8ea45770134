"""A review's CSV tables: one for each of its four questions."""

from studyrunner.study.records import Columns, Record, as_columns


def review_tables(result: Record) -> dict[str, Columns]:
    rows: dict[str, list[Record]] = {"advice": [], "failures": [], "work": [], "costs": []}
    for each in result["components"]:
        name = {"component": each["name"]}
        rows["advice"].append(name | _advice(each))
        rows["failures"].append(name | _failures(each))
        rows["work"] += [name | each["work"]] if each["work"] else []
        rows["costs"] += [name | {"cost": key} | cost for key, cost in each["costs"].items()]
    return {name: as_columns(found) for name, found in rows.items() if found}


def _advice(component: Record) -> Record:
    before, now = component["previous"] or {}, component["recommendation"] or {}
    return (
        {"change": component["change"]}
        | {f"previous_{key}": before.get(key) for key in ("action", "interval")}
        | {key: now.get(key) for key in ("action", "interval", "evidence")}
        | {key: component[key] for key in ("saving_rate", "error")}
    )


def _failures(component: Record) -> Record:
    row = {"observed": component["observed"]}
    for key in ("expected", "ratio"):
        low, high = component[f"{key}_range"] or (None, None)
        row |= {key: component[key], f"{key}_low": low, f"{key}_high": high}
    return row | {key: component[key] for key in ("verdict", "unknown_age")}
