"""What a header says: its words, its unit, and the role that it suggests for the column."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

from studyrunner.data.tables.header_words import key as key
from studyrunner.data.tables.header_words import terms as terms
from studyrunner.data.tables.header_words import words as words
from studyrunner.data.vocabulary import HEADERS as WORDS
from studyrunner.data.vocabulary import UNITS as UNITS
from studyrunner.data.vocabulary import WHOLE_HEADERS

CURRENCIES, FAILED, SURVIVED = (WORDS[name] for name in ("currencies", "failed", "survived"))
_TIME, _COUNT, _NUMBER_OF = (WORDS[name] for name in ("time", "count", "number_of"))
_ASSET, _GROUP, _WORK, _SORT = (WORDS[name] for name in ("asset", "group", "work", "sort"))
_FILLER = _TIME | {"bound", "limit", "of", "at", "the", "interval", "inspection", "window", "in"}
_LINKS = frozenset({"of", "for", "de", "del", "d", "du", "da", "do"})
_WHICH_PART = frozenset({"off", "removed", "failed", "old", "oem", "mfr", "mfg", "sap"})
_BRACKETED = re.compile(r"[(\[{][^()\[\]{}]*[)\]}]")


def _stem(header: str, split: Callable[[str], Sequence[str]] = words) -> list[str]:
    """The header's words without its unit."""
    stem = list(split(_BRACKETED.sub(" ", header)) or split(header))
    if len(stem) > 1 and (stem[-1] in UNITS or stem[-1] in CURRENCIES):
        return stem[:-2] if len(stem) > 2 and stem[-2] == "in" else stem[:-1]
    return stem


def bare_key(header: str) -> str:
    return "".join(_stem(header, terms)) or header.strip()


def unit_of(header: str) -> str | None:
    """The unit in a header such as 'Life (h)', 'time_h' or 'Hours'. None if scaled: '1000 h'."""
    parts = terms(header)
    scales = {"k", "x", "thousand", "thousands", "million", "millions", "per"}
    if any(re.fullmatch(r"x?10\d*|1e\d+|000", part) or part in scales for part in parts):
        return None
    # 'Time(s)' is a plural, and 'min life' a minimum.
    if re.search(r"\w\(s\)", header):
        parts = [part for part in parts if part != "s"]
    units = {
        UNITS[part]
        for place, part in enumerate(parts)
        if part in UNITS and (place or part not in ("s", "d", "y", "min", "rev", "year"))
    }
    return units.pop() if len(units) == 1 else None


def is_unit(cell: str) -> bool:
    parts = [part for part in terms(cell) if part != "in"]
    if not parts:
        return cell.strip("()[] ") in ("%", "€", "$", "£", "¥")
    return len(parts) == 1 and (parts[0] in UNITS or parts[0] in CURRENCIES)


def names_a_life(header: str) -> bool:
    return not _TIME.isdisjoint(terms(header)) or unit_of(header) is not None


def _numbered_words(header: str) -> list[str]:
    return [word for word in words(header.replace("#", " no ")) if word not in _LINKS]


def _counts_specimens(header: str) -> bool:
    """True for 'num_units' and '# of parts', but not for 'Unit no' or 'Parts no'."""
    said = _numbered_words(header)
    return len(said) == 2 and said[0] in _NUMBER_OF and said[1] in WORDS["specimens"]


def asks_how_many(header: str) -> bool:
    """True for 'n_pumps' and 'No. tested'. 'Pump no' and 'No. machine' say which, not how many."""
    said = _numbered_words(header)
    others = set(said) - _NUMBER_OF
    if (
        _NUMBER_OF.isdisjoint(said)
        or others & {"id", "serial", "serie", "series"}
        or names_a_part_number(header)
    ):
        return False
    plural = any(re.fullmatch(r"\w{2,}[^siu]s", word) for word in others)
    if (plural and said[-1] not in ("no", "nr", "number")) or (
        said[-1] == "n" and len(said[0]) > 1
    ):
        return True
    return said[0] in _NUMBER_OF and others.isdisjoint(_ASSET - {"unit"})


def names_a_count(header: str) -> bool:
    return not (_COUNT | _NUMBER_OF).isdisjoint(terms(header)) or "#" in header


@lru_cache(maxsize=4096)
def role_of(header: str) -> str:
    """The role that the header alone suggests, or "". The column's cells may overrule it."""
    if _counts_specimens(header):
        return "count"
    if names_a_part_number(header):
        return "group"
    if role := _role(header, _stem(header, terms)):
        return role
    role = _role(" ".join(words(header)), _stem(header))
    return role if role in _DESCRIPTIVE else ""


def _role(header: str, stem: list[str]) -> str:
    have = set(stem)
    core = "".join(word for word in stem if word not in _FILLER)
    for name in (key(header), "".join(stem), core):
        role = WHOLE_HEADERS.get(name)
        # Ignore filler words only for bounds: 'life no' doesn't mean the same as 'no'.
        if role and (name != core or name == "".join(stem) or role in _EDGES):
            return role
    if have & WORDS["order"] and have <= WORDS["order"] | _NUMBER_OF | _LINKS | {"work", "id"}:
        return "order"
    if have & WORDS["order"] and have & _SORT and have <= WORDS["order"] | _SORT | _LINKS | _WORK:
        return "work type"
    if "data" in have and have & WORDS["dated"]:
        return "date"
    if (have & FAILED and "duration" in have) or (
        have & WORDS["duration"] and names_a_breakdowns_length(header)
    ):
        return "other"
    for role, known in _BY_WORD:
        if have & known:
            return role
    if "hz" in terms(header):
        return "other"
    life = names_a_life(header)
    if have & SURVIVED and not have & FAILED and not (life and have & {"running", "working"}):
        return "suspensions"
    if life:
        return "suspensions" if have & {"censor", "censoring"} else "time"
    if have & WORDS["status"] or (have & FAILED and have & SURVIVED):
        return "status"
    for role, known in (("failures", FAILED), ("count", _COUNT), ("group", _GROUP)):
        if have & known:
            return role
    if have & _ASSET:
        return "asset"
    if stem[:2] in (["number", "of"], ["no", "of"]):
        return "maybe count"
    if have & _NUMBER_OF or header.strip() == "#" or stem[:1] == ["unnamed"]:
        return "id"
    if have & {"type", "kind", "category", "action", "activity"}:
        return "kind"
    return "time" if stem == ["t"] else ""


def names_an_asset(header: str) -> bool:
    """True for 'Machine' and 'Asset ID', but not for 'Machine type' or 'Engine hours'."""
    have = set(_stem(header))
    allowed = _ASSET | _NUMBER_OF | _LINKS | {"id", "name", "code", "nome", "codigo", "cod"}
    allowed |= {"func", "functional", "loc"}
    return WHOLE_HEADERS.get(key(header)) == "asset" or (
        bool(have & _ASSET) and have <= allowed and not names_a_life(" ".join(words(header)))
    )


def names_a_group(header: str) -> bool:
    have = set(_stem(header))
    known = _GROUP | _NUMBER_OF | FAILED | WORDS["group_details"]
    return bool(have & _GROUP) and have <= known and bool(role_of(header))


def names_a_part_number(header: str) -> bool:
    """True for 'P/N', 'Part no' and 'Material', but not for 'Part', 'Part S/N' or 'Item ID'."""
    said = [w for w in _numbered_words(_BRACKETED.sub(" ", header)) if w not in _WHICH_PART]
    have, number = set(said), _NUMBER_OF | {"code", "codigo", "cod", "ref", "reference"}
    return WHOLE_HEADERS.get("".join(said)) == "part number" or (
        bool(have & WORDS["article"] and have & number) and have <= WORDS["article"] | number
    )


def names_the_work(header: str) -> bool:
    """True for 'Order type', 'Action' and 'Category', but not for 'Order' or 'Pump type'."""
    have = set(_stem(header)) - _LINKS
    if role_of(header) == "work type" or (have & _SORT and have & (_WORK | WORDS["order"])):
        return True
    return bool(have) and have <= _WORK | _SORT


def counts_lives(header: str) -> bool:
    """True for 'Qty' and 'Number of failures', but not for 'Qty in stock' or 'Prior failures'."""
    known = _COUNT | _NUMBER_OF | FAILED | SURVIVED | WORDS["counted"]
    return (
        WHOLE_HEADERS.get(key(header)) == "count"
        or _counts_specimens(header)
        or set(terms(header)) <= known
    )


def dates_failures(header: str) -> bool:
    """True for 'Failure date' and 'Failed on', but not for 'Last failure' or 'Failure or PM'."""
    have = set(_stem(header))
    known = FAILED | WORDS["date"] | _LINKS | {"on", "at", "time", "data", "hora"}
    return bool(have & FAILED) and have <= known


def names_a_breakdowns_length(header: str) -> bool:
    """True for 'Breakdown duration' and 'Durée pannes', but not for 'Durée entre pannes'."""
    have, failure = set(words(header)), FAILED | WORDS["malfunction"]
    length = WORDS["duration"] | {"downtime", "length"}
    if have & WORDS["breakdown"]:
        length |= {"time", "temps", "tiempo", "tempo", "zeit", *UNITS}
    known = failure | length | _LINKS | {"des", "la", "in", "en", "em", "total", *UNITS}
    return "ausfalldauer" in have or (bool(have & failure and have & length) and have <= known)


def read_at_start(header: str) -> bool:
    """True for 'Hours at install' and 'Odometer in', but not for 'Hours since install'."""
    parts = _stem(header)
    if {"since", "from", "after", "year"} & set(terms(header)):
        return False
    return not (WORDS["fitted"] | WORDS["start"] - {"from"}).isdisjoint(parts) or parts[-1:] in (
        ["on"],
        ["in"],
    )


def read_at_end(header: str) -> bool:
    have = set(terms(header))
    return bool(have & (WORDS["removed"] | WORDS["end"] - {"to"})) or (
        "at" in have and bool(have & FAILED)
    )


def names_only_a_life(header: str) -> bool:
    """True for 'Life (h)' and 'Hours to failure', but not for 'Hours', which a meter has too."""
    have = set(terms(header))
    return bool(have & WORDS["life"]) or ("to" in have and bool(have & FAILED))


def dates_fitting(header: str) -> bool:
    have = set(words(header))
    return bool(have & WORDS["fitted"] or (have & WORDS["life"] and have & WORDS["start"]))


def dates_removal(header: str) -> bool:
    have = set(words(header))
    return bool(
        have & (WORDS["removed"] | FAILED) or (have & WORDS["life"] and have & WORDS["end"])
    )


def dates_the_malfunction(header: str) -> bool:
    """True for 'Malfunct. start' and 'Failure date', but not for 'Malfunct. end'."""
    have = {*words(header), key(header)}
    return bool(have & WORDS["malfunction"]) and have.isdisjoint(
        WORDS["end"] | {"last", "previous"}
    )


def dates_an_intention(header: str) -> bool:
    return not WORDS["intended"].isdisjoint({*words(header), key(header)})


def names_a_time_of_day(header: str) -> bool:
    have = set(terms(header))
    return (
        bool(have & WORDS["time_of_day"]) and role_of(header) != "other" and "duration" not in have
    )


def names_a_failure_mode(header: str) -> bool:
    """True for 'Failure type' and 'Cause of failure', which are empty where nothing failed."""
    return bool(
        re.search(r"(fail(ure)?|fault)(type|mode|cause|code)|(cause|mode|type)offail", key(header))
    )


def names_shipments(header: str) -> bool:
    return not WORDS["shipped"].isdisjoint(terms(header))


def describes(header: str) -> bool:
    """True for 'Description', 'Short text' and 'Task', which say what was worked on."""
    have = set(words(header))
    said = have & (WORDS["comment"] | {"task", "job", "summary"}) or key(header).endswith("text")
    return bool(said) and have.isdisjoint(_ASSET | _NUMBER_OF | {"id", "loc", "location"})


def has_word(header: str, kind: str) -> bool:
    return not WORDS[kind].isdisjoint(words(header))


# Splitting words that are run together is a guess, so it gives no age or status.
_DESCRIPTIVE = ("date", "asset", "group", "id", "order", "work type", "kind", "comment", "other")
_EDGES = ("lower", "upper", "start", "end")
# In order of precedence: an 'entry date' is a date, and an 'event id' is not a status.
_BY_WORD = (
    ("date", WORDS["date"]),
    ("comment", WORDS["comment"]),
    ("other", WORDS["not_a_life"]),
    ("id", WORDS["identifier"]),
    ("meter", WORDS["meter"]),
    ("entry", WORDS["entry"]),
    *((edge, frozenset({edge})) for edge in _EDGES[:3]),
)
