"""Accuracy on the excavator work orders of Hodkiewicz and Ho (2016).

excavator_labels.csv has two model-labelled random samples of 200 rows, counted from 0 below the
header. Sample 1 is `random.Random(2016).sample(range(5485), 200)`, and sample 2 is drawn from the
other rows with the seed 2017. Each was labelled before the classifier's answers for it were seen.
Sample 1 was read before the word lists were written, so sample 2 is the stricter test.
"""

import csv
from pathlib import Path

import numpy as np
import pytest

from studyrunner.data.work import Descriptions, Work


@pytest.fixture(scope="module")
def texts(public_data):
    with public_data("excavators.csv").open(encoding="latin-1", newline="") as file:
        return [row["OriginalShorttext"] for row in csv.DictReader(file)]


@pytest.mark.parametrize("sample", ["1", "2"])
def test_precision_and_recall_of_replacements(texts, sample):
    with Path(__file__).with_name("excavator_labels.csv").open(encoding="utf-8") as file:
        labels = [row for row in csv.DictReader(file) if row["sample"] == sample]
    labelled = np.array([row["work"] == "replace" for row in labels])
    found = Descriptions([texts[int(row["row"])] for row in labels]).kinds == Work.REPLACE
    assert len(labels) == 200
    assert labelled[found].mean() >= 0.95
    assert found[labelled].mean() >= 0.90


def test_the_first_proposals_are_parts_of_an_excavator(texts):
    nouns = """
        adapter alternator battery belt bolt boom brake bucket compressor cylinder drive engine
        filter gearbox hose idler light line motor pin pipe pump radiator ring roller seal shroud
        stick switch tooth track turbocharger valve"""
    distinct, orders = np.unique(texts, return_counts=True)
    parts = Descriptions(distinct.tolist()).propose(orders, None, most=20)
    assert sum(part.name.split()[-1] in nouns.split() for part in parts) >= 16
