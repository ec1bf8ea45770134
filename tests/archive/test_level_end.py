"""A discounted folder may hold an optimum that rounding placed. Nothing else may differ."""

import pytest

PART = "params.shape=2.5 params.scale=1000 Ck=5 Cp=1 discount_rate=0.0001"
UNWORN = f"{PART} params.shape=0.8"
FITTED = "component=clutch discount_rate=0.0001 uncertainty.samples=50"
FAR, NEAR = 405466.0, 40546.6  # where e^-40 and e^-4 of a cost are left


@pytest.mark.parametrize(
    ("line", "edits", "code"),
    [
        (UNWORN, {"optima.cost.interval": FAR, "recommendation.interval": FAR}, 0),
        (UNWORN, {"optima.cost.interval": NEAR, "recommendation.interval": NEAR}, 1),
        (UNWORN, {"optima.cost.interval": FAR, "recommendation.cost": 0.001}, 1),
        (UNWORN, {"optima.cost.interval": FAR, "fit.params.shape": 0.9}, 1),
        (PART, {"recommendation.interval": FAR}, 1),
        (PART, {"strategies.2.interval": FAR}, 0),
        (PART, {"strategies.2.interval": NEAR}, 1),
        (PART, {"strategies.2.interval": FAR, "strategies.1.cost": 0.001}, 1),
        (f"{PART} discount_rate=0.5", {"recommendation.cost": 0.001}, 0),
        (FITTED, {"fits.2.interval": FAR}, 0),
        (FITTED, {"fits.2.interval": FAR / 4}, 0),
        (FITTED, {"fits.2.interval": NEAR}, 1),
        (FITTED, {"fits.2.interval": FAR, "fits.2.aicc": 1.0}, 1),
        (FITTED, {"uncertainty.interval.1": NEAR}, 1),
        (FITTED, {"uncertainty.interval.1": FAR}, 0),
    ],
)
def test_only_an_optimum_on_the_level_end_may_differ(cli, edited, line, edits, code):
    done = cli("verify", edited(cli(line).folder, edits))
    assert done.code == code
    assert code or "ignored in" in done.out


@pytest.mark.parametrize(("interval", "code"), [(FAR, 0), (NEAR, 1)])
def test_a_sweeps_row_is_judged_at_its_own_rate(cli, rewrite, interval, code):
    file = cli(f"-m {UNWORN} discount_rate=0.0001,0.001").folder / "summary.csv"
    rewrite(file, file.read_text().replace("run_to_failure,,", f"replace,{interval},", 1))
    assert cli("verify", file.parent).code == code


def test_a_folder_that_agrees_has_no_note(cli):
    done = cli("verify", cli(UNWORN).folder)
    assert (done.code, "Note" in done.out) == (0, False)
