import pytest

import studyrunner
from studyrunner.errors import AmbiguousDataError


@pytest.fixture
def parts(checkout):
    text = (checkout / "tests/cases/logs/part_numbers.csv").read_text()

    def parts(header="P/N", first="K", second="L"):
        renamed = text.replace("P/N", header).replace("\nK,", f"\n{first},")
        return renamed.replace("\nL,", f"\n{second},")

    return parts


@pytest.mark.parametrize("numbers", [("K", "L"), (100234, 100871), (1, 2)])
@pytest.mark.parametrize(
    "header",
    ["P/N", "PN", "Part no", "PARTNUMBER", "P/N off", "Material", "Artikelnummer", "Nº de parte"],
)
def test_several_part_numbers_are_asked_about(read, parts, header, numbers):
    with pytest.raises(AmbiguousDataError) as asked:
        read(parts(header, *numbers))
    assert [choice.settings for choice in asked.value.choices] == [
        {"data.group": header},
        {"data.group": "none"},
    ]


def test_either_answer_reads(read, parts):
    each = read(parts(), group="P/N").groups
    assert {name: data.failures for name, data in each.items()} == {"K": 25, "L": 25}
    assert read(parts(), group="none").groups[""].failures == 50


@pytest.mark.parametrize("cells", ["KKKK", "KLMP"])
def test_one_part_number_or_one_for_each_row_is_no_question(read, cells):
    text = "P/N,Hours\n" + "".join(f"{cell},{10 + n * n}\n" for n, cell in enumerate(cells))
    assert read(text).groups[""].failures == 4


@pytest.mark.parametrize("header", ["Component", "Item no", "Supplier"])
def test_components_are_still_pooled_with_a_warning(read, parts, header):
    assert [notice.code for notice in read(parts(header)).notices] == ["pooled_groups"]


def test_a_log_with_several_part_numbers_is_asked_about(read):
    rows = (f"M1,2023-0{month}-01,{4711 + month % 2}" for month in range(1, 7))
    with pytest.raises(AmbiguousDataError) as asked:
        read("\n".join(["Machine,Failure date,P/N", *rows]))
    assert asked.value.key == "data.group"


@pytest.mark.parametrize(
    ("header", "short", "long"),
    [("Ref", "K", "L"), ("Drawing no", 501, 502), ("Remarks", "coated", "plain"), ("Mod", "", "B")],
)
def test_unused_labels_that_split_the_lives_are_pointed_out(tmp_path, header, short, long):
    rows = [f"{short},{100 + 9 * n}\n{long},{900 + 70 * n}" for n in range(20)]
    (path := tmp_path / "lives.csv").write_text("\n".join([f"{header},Life", *rows]))
    result = studyrunner.run({"Ck": 5, "Cp": 1, "uncertainty": {"samples": 0}}, data=path)
    (message,) = (w["message"] for w in result["warnings"] if w["code"] == "unused_covariate")
    assert f"'{header}'" in message
