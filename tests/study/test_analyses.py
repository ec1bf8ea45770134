"""What every analysis must bring with it."""

from dataclasses import dataclass, field

import numpy as np
import pytest

from studyrunner.config.catalog import Catalog
from studyrunner.config.compose.tree import FILE_KEYS
from studyrunner.config.schema.schema import Settings
from studyrunner.study.records import INLINE, OPTIONAL, as_json, json_key

CATALOG = Catalog()
ANALYSES = [CATALOG.choose("analysis", {"name": n}).strategy for n in CATALOG.options("analysis")]


def test_every_key_belongs_to_an_analysis_or_to_all():
    claimed = set().union(*(analysis.keys for analysis in ANALYSES))
    general = {
        "name",
        "unit",
        "seed",
        "uncertainty",
        "expect",
        "output",
        "max_extension",
        "inference",
        "effort",
        "months",
        "random_streams",
        "due_rows",
    }
    assert claimed | general == set(Settings.model_fields)


@pytest.mark.parametrize("analysis", ANALYSES)
def test_the_main_file_is_among_its_keys(analysis):
    assert analysis.main_file in FILE_KEYS
    assert analysis.main_file.partition(".")[0] in analysis.keys


def test_typed_results_turn_into_strict_json():
    @dataclass
    class Inner:
        ends: tuple

    @dataclass
    class Outer:
        kept: object
        inner: object = field(metadata=INLINE)
        extra: object = field(metadata=OPTIONAL)

    assert as_json(Outer(None, None, None)) == {"kept": None}
    full = as_json(Outer(np.int64(2), Inner((1.0, np.inf)), np.nan))
    assert list(full.items()) == [("kept", 2), ("ends", [1.0, None]), ("extra", None)]


def test_a_renamed_field_keeps_its_place_and_its_null():
    @dataclass
    class Stage:
        rate: object = field(metadata=json_key("lambda"))
        beta: float

    assert list(as_json(Stage(0.5, 2.0)).items()) == [("lambda", 0.5), ("beta", 2.0)]
    assert as_json(Stage(None, 2.0)) == {"lambda": None, "beta": 2.0}
