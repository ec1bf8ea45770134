"""What a header says: its words, its unit, and the role that it suggests for the column."""

import re
import unicodedata
from functools import lru_cache


def vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


_SPELLINGS = {
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours stunden heures horas",
    "day": "d day days tage jours dias",
    "week": "wk wks week weeks",
    "month": "mo mth mths month months",
    "year": "y yr yrs year years",
    "km": "km kms kilometre kilometres kilometer kilometers",
    "mile": "mi mile miles",
    "cycle": "cycle cycles zyklen",
    "rev": "rev revs revolution revolutions",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
CURRENCIES = vocabulary("eur usd gbp chf jpy cny inr cad aud sek nok dkk pln czk brl rsd")

FAILED = vocabulary(
    "failed failure failures fail fails broken breakdown breakdowns dead died death deaths "
    "ausfall ausfalle ausgefallen panne defaillance fallo falla falha"
)
SURVIVED = vocabulary(
    "censored suspended suspension suspensions susp survived survivor survivors surviving "
    "unfailed running working alive zensiert"
)
_STATUS = vocabulary(
    "status state event outcome result censor censoring cens censorship fs sf fors delta "
    "observed uncensored indicator flag condition zustand etat statut estado"
)
_TIME = vocabulary(
    "time times ttf tbf life lives lifetime lifetimes lifespan age ages duration runtime uptime "
    "mileage distance usage zeit laufzeit lebensdauer betriebsstunden temps duree tiempo tempo"
)
_COUNT = vocabulary("count counts qty quantity freq frequency anzahl menge cantidad quantite")
_NUMBER_OF = vocabulary("n no nr num number")
_ASSET = vocabulary(
    "asset machine equipment equip vehicle unit tag truck bus turbine aircraft engine device "
    "system maschine anlage"
)
_GROUP = vocabulary("component components comp part group item subsystem assembly bauteil")
_IDENTIFIER = vocabulary("id serial sn index idx row ref order wo ticket specimen sample obs")
_COMMENT = vocabulary("comment comments note notes remark remarks description text details")
_NOT_A_LIFE = vocabulary(
    "cost costs price downtime down repair ttr mttr labor labour man lead wait waiting delay "
    "temperature temp pressure load stress voltage speed rate rank probability percent"
)
_DATE = vocabulary("date dates datetime timestamp datum fecha when")
_METER = vocabulary("meter hourmeter odometer odo reading counter smu cumulative")
_ENTRY = vocabulary("entry entered truncation truncated trunc")
_FILLER = _TIME | vocabulary("bound limit of at the interval inspection window in")
_WHOLE_NAMES = {
    "lower": "lower left lo lb lastok lastgood lastseen lastseenworking lastinspected lastworking",
    "upper": "upper right hi ub firstfailed foundfailed firstbad",
    "start": "start begin from started tstart t0 initial last",
    "end": "end stop to until ended exit tstop t1 final stateend",
    "count": "numberinstate numberofunits numberofitems numberofparts nunits noofunits",
    "maybe count": "n num number units items parts pieces pcs weight weights",
    "numbering": "no nr",
    "status": "fs sf fors statefors",
    "kind": "type kind category mode cause reason failuremode failurecause failuretype model",
}
_BY_WHOLE_NAME = {name: role for role, names in _WHOLE_NAMES.items() for name in names.split()}
_BRACKETED = re.compile(r"[(\[{][^()\[\]{}]*[)\]}]")


def terms(text: str) -> list[str]:
    """Lower-case words without accents: 'machineID' and 'Machine_id' give the same."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", bare).casefold())


def key(text: str) -> str:
    return "".join(terms(text)) or text.strip()


def _stem(header: str) -> list[str]:
    """The header's words without its unit."""
    stem = terms(_BRACKETED.sub(" ", header)) or terms(header)
    if len(stem) > 1 and (stem[-1] in UNITS or stem[-1] in CURRENCIES):
        return stem[:-2] if len(stem) > 2 and stem[-2] == "in" else stem[:-1]
    return stem


def bare_key(header: str) -> str:
    return "".join(_stem(header)) or header.strip()


def unit_of(header: str) -> str | None:
    """The unit in 'Life (h)', 'time_h' or 'Hours'. None where it is scaled, as in '1000 h'."""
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


def names_a_count(header: str) -> bool:
    return not (_COUNT | _NUMBER_OF).isdisjoint(terms(header)) or "#" in header


@lru_cache(maxsize=4096)
def role_of(header: str) -> str:
    """What the name alone suggests, or "". The cells have the last word."""
    stem = _stem(header)
    have = set(stem)
    core = "".join(word for word in stem if word not in _FILLER)
    for name in (key(header), "".join(stem), core):
        role = _BY_WHOLE_NAME.get(name)
        # Without its filler, 'time to' or 'life no' is not the word that remains.
        if role and (name != core or name == "".join(stem) or role in _EDGES):
            return role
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
    if have & _STATUS or (have & FAILED and have & SURVIVED):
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
    allowed = _ASSET | _NUMBER_OF | {"id", "name", "code"}
    return bool(have & _ASSET) and have <= allowed and not names_a_life(header)


def names_a_group(header: str) -> bool:
    have = set(_stem(header))
    return bool(have & _GROUP) and have <= _GROUP | _NUMBER_OF | FAILED | _GROUP_DETAILS


def names_the_work(header: str) -> bool:
    """True for 'Order type', 'Action' and 'Category', but not for 'Order' or 'Pump type'."""
    have = set(_stem(header)) - {"of", "for"}
    if have & _SORT and have & (_WORK | _ORDER):
        return True
    return bool(have) and have <= _WORK | _SORT


def counts_lives(header: str) -> bool:
    """True for 'Qty' and 'Number of failures', but not for 'Qty in stock' or 'Prior failures'."""
    known = _COUNT | _NUMBER_OF | FAILED | SURVIVED | _COUNTED
    return _BY_WHOLE_NAME.get(key(header)) == "count" or set(terms(header)) <= known


def dates_failures(header: str) -> bool:
    """True for 'Failure date' and 'Failed on', but not for 'Last failure' or 'Failure or PM'."""
    have = set(_stem(header))
    return bool(have & FAILED) and have <= FAILED | _DATE | {"of", "on", "at", "time", "de"}


def read_at_start(header: str) -> bool:
    """True for 'Hours at install' and 'Odometer in', but not for 'Hours since install'."""
    parts = _stem(header)
    if {"since", "from", "after", "year"} & set(terms(header)):
        return False
    return not _FITTING.isdisjoint(parts) or parts[-1:] in (["on"], ["in"])


def read_at_end(header: str) -> bool:
    have = set(terms(header))
    return bool(have & _REMOVAL) or ("at" in have and bool(have & FAILED))


_WORK = vocabulary(
    "work job task maintenance maint action activity intervention repair service removal "
    "replacement reason auftragsart"
)
_ORDER = vocabulary("order wo workorder ticket notification")
_SORT = vocabulary("type kind category class code worktype ordertype wotype")
_COUNTED = vocabulary(
    "of the total observed replaced removed lives unit units item items part parts piece pieces "
    "pcs component components sample samples specimens event events"
)
_FITTING = vocabulary("install installed installation fitted fitting fitment start begin initial")
_REMOVAL = vocabulary("removal removed replacement replaced end stop final off out")
_EDGES = ("lower", "upper", "start", "end")
_GROUP_DETAILS = vocabulary("id name code type replaced")
# In order of precedence: an 'entry date' is a date, and an 'event id' is no status.
_BY_WORD = (
    ("date", _DATE),
    ("comment", _COMMENT),
    ("other", _NOT_A_LIFE),
    ("id", _IDENTIFIER),
    ("meter", _METER),
    ("entry", _ENTRY),
    ("lower", vocabulary("lower")),
    ("upper", vocabulary("upper")),
    ("start", vocabulary("start")),
)
