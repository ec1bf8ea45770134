"""The first line of `verify` names every result that was allowed to differ."""

import re

import pytest

from studyrunner.life.estimation.compound_mle import MOST_SHAPE

PART = "params.shape=2.5 params.scale=1000 Ck=5 Cp=1"
STEEP = f"{PART} discount_rate=0.5"
CLUTCH = "component=clutch uncertainty.samples=50"
FAR = 405466.0  # on the flat end of the cost curve at a rate of 0.0001
STALLED = {"distribution": "mixture", "method": "mle", "params": {"shape1": MOST_SHAPE}}
FLEET = """
Ck: 5
Cp: 1
discount_rate: 0.01
components:
  pump: {params: {shape: 2.5, scale: 10}}
  '007': {params: {shape: 2.5, scale: 5000}}
  belt: {params: {shape: 2.5, scale: 20}}
"""


@pytest.fixture
def verified(cli):
    """The first line, and the list that --json gives, for a folder that passes."""

    def verified(folder):
        text, record = cli("verify", folder), cli("verify --json", folder).result
        assert (text.code, record["verified"]) == (0, True), text.out
        assert list(record) == ["verified", "files", "problems", "notes", "not_checked"]
        line = text.out.splitlines()[0]
        assert ("the results recompute" in line) == (not record["not_checked"])
        return line, record["not_checked"]

    return verified


@pytest.mark.parametrize("study", [PART, STEEP])
def test_a_folder_that_agrees_is_fully_verified(cli, verified, study):
    folder = cli(study).folder
    files = len(list(folder.iterdir())) - 1  # all but the manifest
    assert verified(folder) == (
        f"Verified: {files} files match their hashes, and the results recompute within a "
        "relative 1e-05.",
        [],
    )


@pytest.mark.parametrize(
    ("study", "edits"),
    [
        (STEEP, {"recommendation.cost": 0.001}),
        (
            f"{PART} discount_rate=0.0001 params.shape=0.8",
            {"optima.cost.interval": FAR, "recommendation.interval": FAR},
        ),
    ],
)
def test_an_unchecked_recommendation_comes_first(cli, edited, verified, study, edits):
    line, listed = verified(edited(cli(study).folder, edits))
    assert line.startswith("Only partly verified. Not checked: the recommendation")
    assert listed == ["the recommendation and related figures"]


@pytest.mark.parametrize("file", ["result.json", "summary.csv"])
def test_a_fleet_names_the_components(cli, write, edited, rewrite, verified, file):
    write({"fleet.yaml": FLEET})
    folder = cli("fleet.yaml").folder
    if file == "result.json":
        names = [each["name"] for each in cli("--json fleet.yaml").result["components"]]
        edited(folder, {f"components.{names.index('007')}.recommendation.cost": 0.001})
    else:
        text = (folder / file).read_text()
        rewrite(folder / file, re.sub(r"(?m)^007,\w+", "007,inspect", text))
    line, listed = verified(folder)
    assert listed == ["the recommendation and related figures for 1 of 3 components ('007')"]
    assert line.startswith(f"Only partly verified. Not checked: {listed[0]}.")


def test_a_components_missing_recommendation_is_not_a_lesser_exception(
    cli, write, edited, verified
):
    def without_advice(component):
        return {key: value for key, value in component.items() if key != "recommendation"}

    write({"fleet.yaml": FLEET})
    line, _ = verified(edited(cli("fleet.yaml").folder, {"components.0": without_advice}))
    assert line.startswith("Only partly verified. Not checked: the recommendation")
    assert "for 1 of 3 components" in line


def test_a_sweep_counts_the_points(cli, rewrite, verified):
    file = cli(f"-m {PART} discount_rate=0.0001,0.5 Ck=5,6").folder / "summary.csv"
    rows = file.read_text().splitlines()
    steep = [re.sub("run_to_failure|replace", "inspect", r) if "=0.5" in r else r for r in rows]
    rewrite(file, "\n".join(steep) + "\n")
    line, listed = verified(file.parent)
    assert listed == ["the recommendation and related figures at 2 of 4 sweep points"]
    assert line.startswith(f"Only partly verified. Not checked: {listed[0]}.")


@pytest.mark.parametrize(
    ("study", "edits", "said"),
    [
        (
            CLUTCH,
            {"schemes.mean_agreement": lambda share: share - 0.01},
            "Allowed a wider tolerance: the schemes' agreement.",
        ),
        (
            f"{PART} discount_rate=0.0001",
            {"strategies.2.interval": FAR},
            "Not checked: the intervals and costs of some compared alternatives.",
        ),
        (
            f"{CLUTCH} discount_rate=0.0001",
            {"uncertainty.interval.1": FAR},
            "Not checked: the resampled intervals.",
        ),
        (
            PART,
            {"warnings": lambda old: [*old, {"code": "unused_column"}]},
            "Not checked: warnings that this release no longer gives.",
        ),
        (
            CLUTCH,
            {"fits": lambda old: [*old, STALLED]},
            "Not checked: the compared fits that had stalled.",
        ),
    ],
)
def test_lesser_exceptions_are_named(cli, edited, verified, study, edits, said):
    line, listed = verified(edited(cli(study).folder, edits))
    assert line.startswith(f"Verified, with exceptions. {said}")
    assert len(listed) == 1


def test_entries_that_the_folder_lacks_are_no_exception(cli, edited, verified):
    line, listed = verified(edited(cli(PART).folder, {"strategies": lambda old: old[:-1]}))
    assert (line.startswith("Verified: "), listed) == (True, [])
