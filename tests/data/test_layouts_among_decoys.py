"""One history, written in each layout among columns that could be taken for something else."""

import csv
import datetime
import io
import random
from collections import Counter
from dataclasses import dataclass

import pytest

from studyrunner.errors import AmbiguousDataError

FIRST, END, KM_A_DAY = datetime.date(2019, 1, 1), 900, 37


@dataclass(frozen=True)
class Life:
    asset: str
    start: int
    stop: int
    outcome: str

    @property
    def age(self):
        return self.stop - self.start

    @property
    def failed(self):
        return self.outcome == "failure"


def history(rng):
    lives = []
    for asset in ["P-1", "P-2", "P-3"][: rng.randint(2, 3)]:
        start = rng.randint(0, 60)
        while (stop := start + 20 + int(rng.weibullvariate(150, 3))) < END:
            lives.append(Life(asset, start, stop, rng.choice(["failure"] * 2 + ["preventive"])))
            start = stop
        lives.append(Life(asset, start, END, "running"))
    return lives


def day(number):
    return (FIRST + datetime.timedelta(number)).isoformat()


def events(lives):
    firsts = {life.asset: life.start for life in reversed(lives)}
    found = [(asset, start, "preventive") for asset, start in firsts.items()]
    return found + [(x.asset, x.stop, x.outcome) for x in lives if x.outcome != "running"]


# Each gives its rows, the day of each, the keys that name its columns, and the length of a day.
def ages(lives, rng):
    header = rng.choice(["Hours", "TTF", "Age (days)", "x", "Value", "Laufzeit"])
    rows = [{header: x.age, "Status": "F" if x.failed else "S"} for x in lives]
    return rows, [x.stop for x in lives], {"time": header, "status": "Status"}, 1


def counts(lives, rng):
    header = rng.choice(["n", "count", "n_events", "Qty", "k", "Anzahl"])
    tally = Counter((x.age, x.failed) for x in lives + lives[::2])
    rows = [{"time": age, "failed": int(failed), header: n} for (age, failed), n in tally.items()]
    lives += lives[::2]
    return rows, [age for age, _ in tally], {"time": "time", "count": header}, 1


def between_dates(lives, rng):
    names = [("Installed", "Removed"), ("Start date", "End date"), ("Einbau", "Ausbau"), ("a", "b")]
    fitted, removed = rng.choice(names)
    rows = [
        {
            "Machine": x.asset,
            fitted: day(x.start),
            removed: "" if x.outcome == "running" else day(x.stop),
            "Outcome": x.outcome,
        }
        for x in lives
    ]
    keys = {"installed": fitted, "removed": removed, "status": "Outcome"}
    return rows, [x.start for x in lives], keys | {"end": day(END)}, 1


def between_readings(lives, rng):
    names = [("Km at install", "Km at removal"), ("Odometer on", "Odometer off"), ("Start", "End")]
    fitted, removed = rng.choice(names)
    rows = [
        {fitted: x.start * KM_A_DAY, removed: x.stop * KM_A_DAY, "Outcome": x.outcome}
        for x in lives
    ]
    keys = {"installed": fitted, "removed": removed, "status": "Outcome"}
    return rows, [x.stop for x in lives], keys, KM_A_DAY


def log(lives, rng):
    asset, date, kind, failure, planned = rng.choice(
        [
            ("Machine", "Date", "Event", "failure", "PM"),
            ("Functional Loc.", "Malfunct. start", "Notifictn type", "M2", "M1"),
            ("ASSETNUM", "REPORTDATE", "WORKTYPE", "CM", "PM"),
            ("Technischer Platz", "Störungsbeginn", "Auftragsart", "PM01", "PM02"),
            ("Équipement", "Date de panne", "Type d'intervention", "correctif", "préventif"),
            ("Equipo", "Fecha de aviso", "Clase de aviso", "Z2", "Z1"),
        ]
    )
    rows = [
        {asset: name, date: day(when), kind: failure if outcome == "failure" else planned}
        for name, when, outcome in events(lives)
    ]
    keys = {"asset": asset, "date": date, "status": kind, "failed_value": (failure,)}
    return rows, [when for _, when, _ in events(lives)], keys | {"end": day(END)}, 1


def log_by_meter(lives, rng):
    meter = rng.choice(["Odometer", "Mileage", "km", "Hours", "SMU"])
    found = events(lives) + [(x.asset, END, "reading") for x in lives if x.outcome == "running"]
    rows = [
        {"Vehicle": name, "Date": day(when), meter: 5000 + when * KM_A_DAY, "Event": outcome}
        for name, when, outcome in found
    ]
    keys = {"asset": "Vehicle", "date": "Date", "meter": meter, "status": "Event"}
    return rows, [when for _, when, _ in found], keys, KM_A_DAY


DECOYS = {
    ("Notification", "WONUM", "Order", "Serial no.", "Ref"): lambda r, n, t: 10_004_000 + 7 * n,
    ("Cost", "Total costs", "Kosten", "Amount"): lambda r, n, t: round(r.uniform(80, 900), 2),
    ("Labour hours", "ACTLABHRS", "Downtime (h)", "Repair time"): lambda r, n, t: r.randint(1, 30),
    ("Changed on", "Required end", "Closed", "Invoice date"): (
        lambda r, n, t: day(t + r.randint(1, 40))
    ),
    ("System status", "WO status"): lambda r, n, t: r.choice(["TECO", "CLSD"]),
    ("Priority", "StrokeLength", "Crew"): lambda r, n, t: r.randint(1, 4),
}


def with_decoys(rows, days, rng):
    for names, value in DECOYS.items():
        if rng.random() < 0.4:
            name = rng.choice(names)
            for number, (row, when) in enumerate(zip(rows, days, strict=True)):
                row[name] = value(rng, number, when)
    header = rng.sample(list(rows[0]), len(rows[0]))
    writer = csv.DictWriter(text := io.StringIO(), header)
    writer.writeheader()
    writer.writerows(rng.sample(rows, len(rows)))
    return text.getvalue()


@pytest.mark.parametrize(
    "layout", [ages, counts, between_dates, between_readings, log, log_by_meter]
)
def test_the_true_lives_or_a_question_and_never_other_lives(read, lives, layout):
    for seed in range(80):
        rng = random.Random(seed)
        truth = history(rng)
        rows, days, keys, a_day = layout(truth, rng)
        text = with_decoys(rows, days, rng)
        expected = sorted((life.age * a_day, life.failed) for life in truth)
        assert lives(read(text, **keys)) == expected, text
        # No file says what a plant's codes mean, or when it was exported.
        unknowable = {key: keys[key] for key in ("failed_value", "end") if key in keys}
        try:
            reading = read(text, **unknowable)
        except AmbiguousDataError:
            continue
        assert lives(reading) == expected, text


ODOMETERS = [f"V{n % 2},{20_000 + 6100 * n},{'PM' if n % 3 else 'CM'}" for n in range(12)]


@pytest.mark.parametrize(
    ("lines", "key"),
    [
        (["Vehicle,Mileage,Event", *sorted(ODOMETERS, key=lambda row: row[-2:])], "data.meter"),
        (["Reg No,Hours,Event", *reversed(ODOMETERS)], "data.meter"),
        (["Order,Equipment,Duration", "4001,P0,6", "4002,P0,4", "4007,P1,28"], "data.time"),
        (["Hours,Status,Bearings", "100,F,56", "100,S,239", "200,F,205"], "data.count"),
    ],
)
def test_numbers_that_may_be_something_else_are_asked_about(read, lines, key):
    with pytest.raises(AmbiguousDataError) as asked:
        read("\n".join(lines))
    assert asked.value.key == key


@pytest.mark.parametrize(
    ("names", "first", "key"),
    [(("2019", "2020"), "Note", "data.asset"), (("Seals", "Bearings"), "Asset", "data.group")],
)
def test_sheets_that_are_years_or_parts_are_not_taken_for_machines(read, xlsx, names, first, key):
    rows = [[first, "Date", "Event"], ["A", "2019-01-01", "PM"], ["A", "2019-05-01", "CM"]]
    with pytest.raises(AmbiguousDataError) as asked:
        read(xlsx(**dict.fromkeys(names, rows)), sheet="all")
    assert asked.value.key == key
