"""The parts proposed for a log. All texts are invented."""

import csv
import os
import random
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from studyrunner.data.work import Descriptions, Work

CHECKOUT = Path(__file__).parents[3]
PLANT = {
    "Replace boom cylinder": 4,
    "LH boom cyl leaking": 2,
    "Bucket cylinder changed": 3,
    "Replace bucket cyls": 2,
    "Replace cylinder": 1,
    "Replace boom cylinder seal": 1,
    "Replace bearings": 3,
    "BRG SEIZED": 2,
    "Replace baering": 1,
    "Replace snubber": 2,
    "Snubbers worn, renewed": 1,
    "Replace snuber": 1,
    "Provide all labour": 9,
    "Change oil": 9,
    "EXC 12 - oil leak": 9,
    "Replace LH side": 9,
}


def propose(rows, cost=None, **options):
    costs = None if cost is None else np.array([cost.get(text, 0.0) for text in rows])
    orders = np.array(list(rows.values()), dtype=np.intp)
    return Descriptions(list(rows)).propose(orders, costs, **options)


def counts(parts):
    return {part.name: (part.orders, part.replacements) for part in parts}


def test_spellings_are_merged_and_different_parts_kept_apart():
    assert counts(propose(PLANT)) == {
        "boom cylinder": (6, 4),
        "bucket cylinder": (5, 5),
        "bearing": (6, 4),
        "snubber": (4, 4),
    }


def test_the_words_reproduce_the_counts():
    descriptions, orders = Descriptions(list(PLANT)), np.array(list(PLANT.values()))
    for part in descriptions.propose(orders, orders * 10.0):
        texts, works = descriptions.work_on(part.words)
        assert orders[texts[works != Work.OTHER]].sum() == part.orders == part.cost / 10
        assert orders[texts[works == Work.REPLACE]].sum() == part.replacements
        assert 1 <= len(part.examples) <= 3
        assert set(part.examples) <= {list(PLANT)[text] for text in texts}


def test_the_example_in_the_docs():
    with (CHECKOUT / "docs/work_orders.csv").open(encoding="utf-8") as file:
        parts = propose(Counter(row["Description"] for row in csv.DictReader(file)))
    assert [part.words for part in parts] == [("belt",), ("bearing", "brg")]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (
            {"Keilriemen getauscht": 3, "Keilriemen gerissen": 1, "Zahnriemen erneuert": 2},
            {"keilriemen": (4, 3), "zahnriemen": (2, 2)},
        ),
        ({"Lagerwechsel": 2, "Lager defekt": 1, "Ölwechsel": 9}, {"lager": (3, 2)}),
        (
            {"Remplacer vérin de flèche": 2, "Vérin de godet changé": 3, "Vidange huile": 9},
            {"vérin flèche": (2, 2), "vérin godet": (3, 3)},
        ),
        ({"Cambiar rascador": 2, "Cambio de rascadores": 1}, {"rascador": (3, 3)}),
        ({"Troca de mancais": 1, "Mancal quebrado": 1}, {"mancal": (2, 1)}),
        (
            {"Seal leaking": 3, "Wobbler broken": 2, "Belt torn": 1},
            {"seal": (3, 0), "wobbler": (2, 0)},
        ),
        ({"Replace brgs": 2}, {"bearing": (2, 2)}),
        ({"Preventive": 5, "PM01": 5, "Inspection": 5, "": 5}, {}),
        ({"Replace belt": 0, "Replace belts": 1}, {}),
        ({}, {}),
    ],
)
def test_small_logs(rows, expected):
    assert counts(propose(rows)) == expected


def test_money_decides_between_parts_with_as_many_replacements():
    rows = {"Replace belt": 5, "Replace gearbox": 5, "Replace lamp": 5}
    cost = {"Replace belt": 500.0, "Replace gearbox": 9000.0, "Replace lamp": -20.0}
    assert [(part.name, part.cost) for part in propose(rows, cost, most=2)] == [
        ("gearbox", 9000),
        ("belt", 500),
    ]


def test_one_huge_cost_does_not_decide():
    rows = {"Replace belt": 20, "Replace lamp": 1, "Lamp replaced": 1}
    cost = {"Replace belt": 2000.0, "Replace lamp": 1e9, "Lamp replaced": 10.0}
    assert [part.name for part in propose(rows, cost)] == ["belt", "lamp"]


def test_the_order_of_the_texts_does_not_matter():
    cost = {text: 0.1 * len(text) for text in PLANT}
    shuffled = random.Random(1).sample(list(PLANT.items()), len(PLANT))
    assert propose(dict(shuffled), cost) == propose(PLANT, cost)


def test_the_hash_seed_does_not_matter():
    code = (
        "import numpy; from studyrunner.data.work import Descriptions;"
        f"print(ascii(Descriptions({list(PLANT)}).propose(numpy.full({len(PLANT)}, 2), None)))"
    )
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", code], cwd=CHECKOUT, env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    )
    assert first == second
    assert b"snubber" in first
