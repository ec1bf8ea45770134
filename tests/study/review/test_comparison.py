"""The failures, the work, the costs and the advice of a review."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import studyrunner
from benchmarks.reviews import Scenario, simulated_review
from studyrunner import review

WEIBULL = {"distribution": "weibull", "params": {"shape": 2.5, "scale": 200}}
DAY_1000, DAY_1500 = "2022-09-27", "2024-02-09"


def hazard_since(rows, start, end):
    """The cumulative hazard of WEIBULL from `start` on. `end` gives each asset's last time."""
    total = 0.0
    for asset in {row[0] for row in rows}:
        times = sorted(row[1] for row in rows if row[0] == asset)
        for fitted, removed in zip(times, [*times[1:], end(asset)], strict=True):
            if removed > start(asset):
                entry = max(start(asset) - fitted, 0)
                total += ((removed - fitted) / 200) ** 2.5 - (entry / 200) ** 2.5
    return total


@pytest.mark.parametrize(
    ("observed", "ratio", "limits", "verdict"),
    [
        (19, 1.5833333, [1.0368293, 2.32327], "as_expected"),
        (4, 0.33333333, [0.11385987, 0.76279325], "lower"),
    ],
)
def test_garwoods_limits(observed, ratio, limits, verdict, study, log_of):
    """One part with a constant failure rate, over 12 mean lives. The limits are at 90%."""
    old = [("P", day, "failure") for day in range(0, 1001, 100)]
    new = [("P", 1000 + 60 * n, "failure") for n in range(1, observed + 1)]
    folder = study(log_of(old), distribution="weibull", params={"shape": 1, "scale": 100})
    found = review(folder, log_of(old + new), data={"end": "2026-01-09"})
    for each in (found.total, *found.components):
        assert (each.observed, each.verdict) == (observed, verdict)
        assert [each.expected, each.ratio, *each.ratio_range] == approx([12, ratio, *limits], 1e-6)
        assert each.expected_range == list(stats.poisson(12).interval(0.95))


def test_the_hazard_is_summed_over_the_ages_that_were_run(study, log_of, renewals):
    rows = [*renewals(), ("new", 1100, "PM"), ("new", 1250, "failure"), ("newer", 1300, "failure")]
    folder = study(log_of([row for row in rows if row[1] <= 1000]), {"end": DAY_1000}, **WEIBULL)
    found = review(folder, log_of(rows), data={"end": DAY_1500})
    (part,) = found.components
    assert part.expected == approx(hazard_since(rows, lambda _: 1000, lambda _: 1500))
    failures = sum(day > 1000 and event == "failure" for _, day, event in rows)
    assert (part.observed, part.unknown_age) == (failures - 1, 1)
    assert "unknown_age_failures" in [warning.code for warning in found.warnings]


@pytest.mark.parametrize("whole", [True, False])
def test_each_meter_goes_on_from_its_own_reading(whole, study, renewals):
    rows = renewals()
    log = pd.DataFrame(rows, columns=["Asset", "Hour meter", "Event"])
    old = log["Hour meter"] <= 700 + 40 * log["Asset"].str[1:].astype(int)
    ends = [part.groupby("Asset")["Hour meter"].max().get for part in (log[old], log)]
    folder = study(log[old], {"meter": "Hour meter"}, **WEIBULL)
    total = review(folder, log if whole else log[~old]).total
    assert (total.observed, total.expected) == ((~old).sum(), approx(hazard_since(rows, *ends)))


def test_positions_without_an_event_count_if_their_number_is_known(study, log_of):
    """With a constant failure rate, the expected number is units x time / mean life."""
    rng, rows = np.random.default_rng(1), []
    for asset in range(100):
        days = np.cumsum(np.ceil(rng.exponential(2000, 10)))
        rows += [(f"P{asset}", day, "failure") for day in days[days <= 1500]]
    life = {"distribution": "weibull", "params": {"shape": 1, "scale": 2000}}
    old = log_of([row for row in rows if row[1] <= 1000])
    folder = study(old, {"end": DAY_1000}, units=100, **life)
    (part,) = review(folder, log_of(rows), data={"end": DAY_1500}).components
    assert (part.observed, part.unknown_age) == (len(rows) - len(old), 0)
    assert part.expected == approx(100 * 500 / 2000)


def test_a_retired_asset_expects_no_failures(study, log_of, renewals):
    rows = renewals()
    old, kept = [row for row in rows if row[1] <= 1000], [row for row in rows if row[0] != "P3"]
    folder = study(log_of(old), {"end": DAY_1000}, **WEIBULL)
    expected = hazard_since(kept, lambda _: 1000, lambda _: 1500)
    for export in (kept, [row for row in kept if row[1] > 1000]):
        found = review(folder, log_of(export), data={"end": DAY_1500})
        assert found.total.expected == approx(expected)
        assert "'P3'" in next(w.message for w in found.warnings if w.code == "silent_assets")
        assert found.components[0].recommendation.evidence == "tentative"


def test_the_work_is_counted_against_the_advised_interval(study, log_of, renewals):
    """The best interval is 98.6 days (Barlow and Proschan's equation), so 79 to 118 is on time."""
    old = [*renewals(4, until=990), *((f"P{asset}", 1000, "PM") for asset in range(4))]
    new = [("P0", day, "PM") for day in (1100, 1200, 1300)]
    new += [("P1", 1040, "PM"), ("P1", 1130, "PM"), ("P1", 1200, "failure"), ("P1", 1300, "PM")]
    new += [("P2", 1150, "failure"), ("P2", 1290, "PM"), ("P3", 1100, "PM")]
    (part,) = review(study(log_of(old), **WEIBULL), log_of(new)).components
    assert part.previous.interval == approx(98.6, abs=0.1)
    work = {"on_time": 6, "early": 1, "late": 3, "failed_late": 1, "verdict": "partly_done"}
    assert part.work == work | {"interval": part.previous.interval}


@pytest.mark.parametrize(
    "keys",
    [
        {"plan": {"max_spend": 4, "follow": "cap"}},
        {"plan": {"setup_cost": 1.4, "follow": "grouping"}},
        {"plan": {"shutdowns": {"every": 70}}, "Cp_shutdown": 0.3},
    ],
)
def test_work_that_follows_the_plan_and_not_the_best_interval(keys, study, log_of, renewals):
    old = [*renewals(2, until=990), ("P0", 1000, "PM"), ("P1", 1000, "PM")]
    folder = study(log_of(old), **WEIBULL, **keys)
    step = round(studyrunner.run(folder / "config.yaml").plan.due[0].due_in)
    assert abs(step / 98.6 - 1) > 0.2
    new = [(asset, 1000 + n * step, "PM") for asset in ("P0", "P1") for n in (1, 2)]
    work = review(folder, log_of(new)).components[0].work
    assert (work.on_time, work.verdict) == (4, "done")


def test_block_replacement_keeps_its_dates_after_a_failure(study, log_of, renewals):
    old = [*renewals(2, until=990), ("P0", 1000, "PM"), ("P1", 1000, "PM")]
    folder = study(log_of(old), cost="block_replacement", **WEIBULL)
    step = round(studyrunner.run(folder / "config.yaml").recommendation.interval)
    new = [(asset, 1000 + n * step, "PM") for asset in ("P0", "P1") for n in (1, 2)]
    work = review(folder, log_of([*new, ("P0", 1000 + step // 2, "failure")])).components[0].work
    assert (work.on_time, work.early, work.verdict) == (4, 0, "done")


@pytest.mark.parametrize("assumed", [{"Ck": 3000}, {"Ck": "log"}])
@pytest.mark.parametrize(("later", "verdict"), [(3100, "as_expected"), (6000, "higher")])
def test_costs(assumed, later, verdict, study, log_of, renewals):
    rows = [(*row, 3000 if row[1] <= 1000 else later) for row in renewals()]
    folder = study(log_of([r for r in rows if r[1] <= 1000], "Cost"), Cp=500, **assumed)
    log = log_of(rows, "Cost")
    jobs = sum(row[1] > 1000 for row in rows)
    cost = {"expected": 3000, "observed": later, "jobs": jobs, "verdict": verdict}
    assert review(folder, log).components[0].costs == {"Ck": cost}
    assert review(folder, log.drop(columns="Cost")).components[0].costs == {}


def test_costs_that_only_the_new_export_has(study, log_of, renewals):
    rows = renewals()
    folder = study(log_of([row for row in rows if row[1] <= 1000]), Ck=3000, Cp=500)
    cost = review(folder, log_of(rows).assign(Cost=9000.5)).components[0].costs.Ck
    assert (cost.expected, cost.observed, cost.verdict) == (3000, 9000.5, "higher")


def test_shorter_lives_shorten_the_advice(study, log_of, renewals):
    old = renewals(until=1000)
    new = [(f"P{n}", day + n, "failure") for n in range(12) for day in range(1010, 1500, 40)]
    found = review(study(log_of(old), distribution="weibull", Ck=20), log_of(new))
    (part,) = found.components
    fresh = studyrunner.run(data=log_of(old + new), distribution="weibull", Ck=20, Cp=1)
    assert part.recommendation.interval == approx(fresh.recommendation.interval)
    assert (part.verdict, part.recommendation.evidence) == ("higher", "tentative")
    assert part.change != "keep"
    assert "Find out why" in repr(found)


def test_an_export_without_one_component_is_questioned_first(study, log_of, renewals):
    rows = [(*row, name) for name in ("seal", "belt") for row in renewals(6)]
    folder = study(log_of([r for r in rows if r[1] <= 1000], "Part"), {"group": "Part"})
    found = review(folder, log_of([r for r in rows if r[1] > 1000 and r[3] == "seal"], "Part"))
    assert "Check that the export is complete, as belt failed less often" in repr(found)


def test_new_components_and_those_without_an_answer(study, log_of, renewals):
    rows = [(*row, name) for name in ("seal", "belt") for row in renewals(6)]
    old = log_of([row for row in rows if row[1] <= 1000], "Component")
    costs = pd.DataFrame({"Component": ["seal"], "Ck": [5]})
    folder = study(old, {"group": "Component"}, Ck=None, fleet={"costs": costs})
    rows += [("P0", 1100, "failure", "hose"), ("P0", 1300, "failure", "hose")]
    found = review(folder, log_of(rows, "Component"))
    parts = {each.name: each for each in found.components}
    assert found.total.observed == parts["seal"].observed == parts["belt"].observed
    assert (parts["hose"].observed, parts["hose"].expected, parts["belt"].expected) == (
        2,
        None,
        None,
    )
    assert "Ck" in parts["belt"].error


def test_false_alarms_are_rare_and_a_doubling_is_found(tmp_path):
    """With about ten failures for each fit, ignoring its error would give many false alarms."""
    same = simulated_review(Scenario(4, components=60), 0, tmp_path)
    assert np.mean([each.verdict != "as_expected" for each in same.components]) <= 0.1
    doubled = simulated_review(Scenario(60, components=6, hazard=2, follows=False), 1, tmp_path)
    assert [each.verdict for each in (doubled.total, *doubled.components)] == ["higher"] * 7
