"""A log's first periods, its positions without an event, and the check against its own count."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from studyrunner import StudyError, fit, run

COSTS = {"Ck": 5, "Cp": 1}
WINDOW = {"start": "2020-01-01", "end": "2024-01-01"}


def study(log, data=None, **keys):
    return run({"data": log}, data=WINDOW | (data or {}), **COSTS | keys)


def test_the_forecast_is_that_of_the_logs_own_years(checkout, codes):
    result = run(checkout / "tests/cases/advice/first_failures.csv", **COSTS)
    assert dict(result.data) == {"failures": 20, "suspensions": 174, "first_failures": 175}
    total = result.plan.current_total  # the years had 29, 37, 32, 34, 31 and 32
    assert total.failures == approx(32.5, rel=0.08)
    assert 18 < total.failures_range[0] < 29 < 37 < total.failures_range[1] < 48
    assert "assumed_units" in codes(result)
    assert result.log_check.agrees


@pytest.mark.parametrize("keys", [{}, {"units": 12}, {"distribution": "weibull"}])
def test_twelve_machines_with_one_failure_each_get_an_answer(keys):
    days = pd.date_range("2020-02-01", "2023-12-01", 12).round("D")
    result = study(pd.DataFrame({"asset": list("ABCDEFGHIJKL"), "failure date": days}), **keys)
    assert (result.data.failures, result.data.first_failures) == (0, 12)
    assert result.recommendation.evidence == "tentative"
    assert result.plan.current_total.failures == approx(3, rel=0.3)


@pytest.mark.parametrize(("interval", "scale"), [(np.inf, 4000), (1000, 2000), (2500, 3000)])
@pytest.mark.parametrize("known", [True, False])
def test_first_periods_recover_a_life_that_is_longer_than_the_log(interval, scale, known, logged):
    keys = {"units": 1500} | ({"current_interval": interval} if known and interval < np.inf else {})
    result = study(logged(1500, 2.5, scale, interval=interval), distribution="weibull", **keys)
    assert result.basis.params.shape == approx(2.5, rel=0.15)
    assert result.basis.params.scale == approx(scale, rel=0.12)
    assert result.positions.with_event + result.positions.without_event == 1500


def test_the_number_of_positions_is_estimated_from_how_often_events_repeat(logged):
    log = logged(600, 1, 2000)
    (part,) = study(log, {"group": "component"}, params={"shape": 1}).components
    assert (part.positions.source, part.positions.with_event) == ("estimated", log.asset.nunique())
    assert part.units == approx(600, rel=0.15)


def test_an_installation_is_no_planned_replacement(logged):
    log = logged(10, 2, 300)
    days = pd.date_range("2019-01-01", "2019-12-01", 10).round("D")
    fitted = pd.DataFrame({"asset": log.asset.unique(), "date": days, "event": "installed"})
    result = run(data=pd.concat([fitted, log.drop(columns="component")]), **COSTS)
    assert (result.positions.first_periods, result.today.source) == (0, "run_to_failure")


def test_planned_first_events_count_where_later_events_are_mostly_early_failures(logged):
    log = logged(300, 0.7, 1000, interval=700)
    result = study(log, units=300, current_interval=700, distribution="weibull")
    assert result.positions.first_periods == 300
    assert result.log_check.expected == approx(result.log_check.observed, rel=0.05)


def test_an_asset_whose_records_begin_late_was_not_in_service_before(logged):
    log = logged(20, 2, 100)
    late = log.asset.isin(log.asset.unique()[:10]) & (log.date < "2023-01-01")
    result = study(log[~late], distribution="weibull")
    assert result.basis.params.scale == approx(100, rel=0.07)
    assert (result.data.first_failures, result.log_check.agrees) == (10, True)


def test_a_list_of_assets_counts_as_units_does(logged):
    log, assets = logged(40, 2.5, 3000), pd.DataFrame({"Machine": [f"m{n}" for n in range(40)]})
    listed, counted = study(log, {"assets": assets}), study(log, units=40)
    assert listed.recommendation == counted.recommendation
    assert listed.positions.without_event == 40 - log.asset.nunique()


@pytest.mark.parametrize("row", ["{}", "{},seal 1", "{};seal 1"])
def test_names_with_spaces_stay_whole_in_a_list_of_assets(row, logged, tmp_path):
    log = logged(5, 2.5, 3000, part="seal 1")
    log["asset"] = log.asset.str.replace("M", "Pump ")
    lines = [row.format("asset").replace("seal 1", "component")]
    (tmp_path / "a.csv").write_text("\n".join(lines + [row.format(f"Pump {n}") for n in range(9)]))
    (part,) = study(log, {"assets": tmp_path / "a.csv", "group": "component"}).components
    assert part.units == 9


def test_an_installation_within_the_log_begins_a_life(logged):
    log = logged(6, 2.5, 500)
    assets = pd.DataFrame({"asset": [*log.asset.unique(), "new", "old"], "Installed": "2001-05-01"})
    assets.loc[6, "Installed"] = "2023-12-01"
    listed, plain = study(log, {"assets": assets}), study(log)
    assert listed.data.suspensions == plain.data.suspensions + 1
    assert [row.age for row in listed.plan.due if row.asset == "new"] == [31]
    assert any("installed before the log begins" in note for note in listed.read.notes)


def test_a_listed_component_that_never_failed_gets_a_lower_bound(logged):
    assets = pd.DataFrame(
        {"asset": ["M0", "M1", "M0", "M1"], "component": ["seal"] * 2 + ["lid"] * 2}
    )
    result = study(logged(2, 2, 300), {"assets": assets, "group": "component"})
    lid = next(part for part in result.components if part.name == "lid")
    assert (lid.units, lid.recommendation.action) == (2, "run_to_failure")
    assert lid.fit.params.scale == approx(1461 * np.sqrt(2))


@pytest.mark.parametrize(
    ("assets", "cause"),
    [({"asset": ["X1"]}, "none of these assets"), ({"a": ["M0"], "b": [1]}, "names the asset")],
)
def test_a_bad_list_of_assets_is_refused(assets, cause, logged):
    with pytest.raises(StudyError, match=cause):
        study(logged(3, 2, 300), {"assets": pd.DataFrame(assets)})


def test_a_table_of_lifetimes_takes_no_list_of_assets():
    with pytest.raises(StudyError, match="as suspensions"):
        run({"data": [3, 4, 5]}, data={"assets": pd.DataFrame({"asset": ["A"]})}, **COSTS)


@pytest.mark.parametrize(
    "keys", [{"params": {"shape": 2, "scale": 900}}, {"current_interval": 100}, {"units": 60}]
)
def test_a_model_that_misses_the_logs_count_says_so_with_both_numbers(keys, logged):
    log = logged(12, 2, 300)
    result = study(log, **keys)
    (warning,) = [each for each in result.warnings if each.code == "contradicts_log"]
    assert result.recommendation.evidence == "tentative"
    assert result.log_check.observed == len(log)
    assert f"the log has {len(log)} failures" in warning.message
    if "params" in keys:
        assert result.log_check.expected == approx(12 * 1461 / (900 * 0.8862), rel=1e-3)


def test_planned_work_that_is_done_but_not_logged_is_kept(logged):
    log = logged(100, 3, 1500, interval=700)
    advice = study(log[log.event == "failure"], units=100, current_interval=700).recommendation
    assert (advice.interval, advice.doubts[0]) == (700, "contradicts_log")


@pytest.mark.parametrize("year", [2014, 2017])
def test_one_early_row_does_not_lengthen_every_first_period(year, logged):
    log = logged(60, 3, 1500)
    early = log[:1].assign(date=pd.Timestamp(year, 5, 1))
    clean, stray = (run(data=each, units=60, **COSTS) for each in (log, pd.concat([early, log])))
    assert stray.recommendation.interval == approx(clean.recommendation.interval, rel=0.12)
    assert "quiet_start" in stray.recommendation.doubts


def test_a_component_whose_recording_began_later_is_read_from_then(logged):
    belts, seals = logged(60, 2, 400, 3600, part="belt"), logged(60, 3, 1500)
    seals["date"] += pd.Timedelta(days=3600 - 1461)
    result = run(
        {"data": pd.concat([belts, seals])}, data={"group": "component"}, units=60, **COSTS
    )
    seal = next(part for part in result.components if part.name == "seal")
    assert seal.recommendation.interval == approx(747, rel=0.2)  # the truth's optimum


@pytest.mark.parametrize("by_meter", [True, False])
def test_parts_that_were_new_at_the_start_have_known_ages(by_meter):
    lives = np.round(1500 * np.random.default_rng(0).weibull(3, 200))
    failed = np.flatnonzero(lives < 1100)
    log = pd.DataFrame({"asset": [f"M{n}" for n in failed], "event": "failure"})
    if by_meter:
        log["meter"], window = lives[failed], {"meter": "meter", "start": "0", "end": "1100"}
    else:
        log["date"] = pd.Timestamp("2020-01-01") + pd.to_timedelta(lives[failed], "D")
        window = {"end": "2023-01-05"}
    result = study(log, window, units=200)
    table = fit(np.minimum(lives, 1100), lives < 1100)
    assert result.basis.params == approx(table.params, rel=0.1)


@pytest.mark.parametrize("has_column", [True, False])
def test_a_list_of_assets_follows_the_choice_of_rows(has_column, logged, codes):
    log = logged(40, 3, 1500).assign(site=lambda rows: rows.asset.str[-1].isin(list("02468")))
    log["site"] = np.where(log.site, "North", "South")
    assets = pd.DataFrame({"asset": [f"M{n}" for n in range(40)], "site": ["North", "South"] * 20})
    listed = assets if has_column else assets[["asset"]]
    result = study(log, {"where": {"site": "North"}, "assets": listed})
    assert ("unfiltered_assets" in codes(result)) != has_column
    assert not has_column or result.positions.with_event + result.positions.without_event == 20


def test_installation_dates_after_the_events_are_doubted(logged):
    log = logged(6, 2.5, 500)
    assets = pd.DataFrame({"asset": log.asset.unique(), "Installed": "2030-01-01"})
    assert "installation_dates" in study(log, {"assets": assets}).recommendation.doubts


@pytest.mark.parametrize("keys", [{"distribution": "lognormal"}, {"prior": {"shape": [1.5, 4]}}])
def test_a_named_family_or_a_prior_leaves_no_component_unanswered(keys, logged):
    parts = {"once": (3, 2, 4000), "never": (3, 4, 9000, 1461, 400), "often": (5, 2, 300)}
    log = pd.concat(logged(*life, part=name) for name, life in parts.items())
    result = study(log, {"group": "component"}, **keys)
    assert [bool(part.recommendation) for part in result.components] == [True] * 3


@pytest.mark.parametrize("seed", range(6))
def test_a_true_model_agrees_with_its_log(seed, logged):
    interval = [np.inf, 250, 2000][seed % 3]
    log = logged(30, [0.7, 4][seed % 2], 400 if seed < 4 else 2000, interval=interval, seed=seed)
    keys = {"current_interval": interval} if interval < np.inf else {}
    result = study(log, units=30, **keys)
    assert result.log_check.agrees
    assert result.log_check.expected == approx(result.log_check.observed, rel=0.25)
