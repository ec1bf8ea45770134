"""A fleet's first lines: what to change, what that saves a year, and what to do first."""

import pytest

from studyrunner import words

WORN, RANDOM = "params: {shape: 3, scale: 400}", "params: {shape: 1, scale: 400}"
# With Ck = 5,000 and Cp = 1,000, the worn life's optimum is 201 days. It costs 7.58 a day, and
# running to failure costs 5,000 / (400 * gamma(4/3)) = 14.00: a saving of 2,344 a year, or 46%.


@pytest.fixture
def summary(cli, tmp_path):
    def run(more="", **components):
        listed = "".join(f"  {name}: {{{keys}}}\n" for name, keys in components.items())
        study = f"unit: day\ncurrency: EUR\nCk: 5000\nCp: 1000\ncomponents:\n{listed}"
        (tmp_path / "plant.yaml").write_text(study)
        done = cli(f"plant.yaml {more}")
        assert done.code == 0, done.err
        opening, _, rest = done.out.partition("\n\n")
        return [" ".join(line.split()) for line in (opening, *rest.splitlines())]

    return run


def test_the_first_line_has_the_change_and_its_yearly_saving(summary):
    lines = summary(belt=WORN)
    assert lines[0].endswith(
        "Replace belt every 201 days. Against running to failure, that saves about 2,340 EUR a "
        "year (46%)."
    )


def test_the_components_are_grouped_by_what_to_do(summary):
    lines = summary(
        belt=WORN,
        seal=f"{WORN}, current_interval: 400",
        hose=f"{WORN}, current_interval: 100",
        fuse=f"{RANDOM}, current_interval: 100",
        lamp=RANDOM,
        pump=f"{WORN}, current_interval: 201",
    )
    assert "Change the planned work on 4 of 6 components. Against today's practice" in lines[0]
    assert lines[1:5] == [
        "Start planned work belt every 201 days",
        "Shorten the interval seal from 400 to 201 days",
        "Lengthen the interval hose from 100 to 201 days",
        "Stop planned work fuse",
    ]
    assert set(lines[5].removeprefix("Keep as it is ").split("; ")) == {"lamp", "pump"}


def test_nothing_to_change(summary):
    assert summary(lamp=RANDOM, fuse=RANDOM)[0].endswith(
        "Keep running to failure for 2 components."
    )


@pytest.mark.parametrize(("horizon", "costs_more"), [(10, True), (2000, False)])
def test_overdue_parts_come_first_with_the_cost_of_catching_up(summary, horizon, costs_more):
    belt = f"{WORN}, current_interval: 400, ages: [250, 240, 10]"
    line = summary(f"plan.horizon={horizon}", belt=belt)[0]
    assert "%). First replace 2 overdue parts: belt aged 250 days; belt aged 240 days." in line
    assert ("more than today's practice" in line) == costs_more


@pytest.mark.parametrize(
    ("value", "error", "shown"),
    [
        (38_964.2, 0, "39,000"),
        (38_464.2, 100, "38,500"),
        (38_464.2, 8000, "38,000"),
        (-0.012345, 0.01, "-0.012"),
        (99_960, 0, "100,000"),
        (0, 5, "0"),
    ],
)
def test_an_estimate_has_no_more_digits_than_its_error_supports(value, error, shown):
    assert words.estimate(value, error) == shown
