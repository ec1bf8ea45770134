import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import special, stats

import studyrunner
from studyrunner.life.data import LifeData
from studyrunner.life.estimation.bayesian import Posterior, Prior

ENDS = stats.norm.ppf([0.05, 0.95])
SHAPE = np.exp(0.9064 + 0.3325 * ENDS).tolist()
SCALE = (5000 * np.exp(0.5 * ENDS)).tolist()
COSTS = {"Ck": 5, "Cp": 1, "uncertainty": {"samples": 0}}


def eighteen(failures):
    time = [*failures, *[2000] * (18 - len(failures))]
    return pd.DataFrame({"time": time, "failed": np.arange(18) < len(failures)})


@pytest.mark.parametrize(
    ("case", "prior"),
    [("prior_on_shape", {"shape": SHAPE}), ("prior_on_both", {"shape": SHAPE, "scale": SCALE})],
)
def test_the_least_expected_cost(reference, case, prior):
    for answer in reference(case)[1]:
        study = COSTS | {"data": eighteen(answer["failures"]), "prior": prior, "evaluate_at": 3000}
        if "cost_rate" not in answer:
            with pytest.raises(studyrunner.FitError, match=r"prior\.scale"):
                studyrunner.run(study)
            continue
        result = studyrunner.run(study)
        found = result.recommendation
        assert found.interval == approx(answer["interval"], rel=1e-4)
        assert found.cost == approx(answer["cost_rate"], rel=1e-4)
        assert result.run_to_failure.cost == approx(answer["run_to_failure"], rel=1e-4)
        predictive = answer["predictive_reliability_3000"]
        assert result.evaluated[0]["reliability"] == approx(predictive, rel=1e-4)
        assert found.evidence == "tentative"


def test_quantiles_of_reliability_and_the_answer_without_the_prior():
    table = eighteen([1180, 1842])
    lives = LifeData(table.time.to_numpy(float), table.failed.to_numpy())
    drawn = Posterior(lives, {"shape": Prior(0.9064, 0.3325)}).draws(
        400_000, np.random.default_rng(0)
    )
    assert np.quantile(drawn.reliability(3000), [0.5, 0.1]) == approx([0.76970, 0.50766], abs=2e-3)
    prior = studyrunner.run(COSTS, data=table, prior={"shape": SHAPE}).prior
    assert prior.interval_without == approx(1938.8607, rel=1e-5)


def test_windows_late_entry_and_counts_against_a_plain_grid():
    table = pd.DataFrame(
        {
            "lower": [400, 900, 1500],
            "upper": [700, 900, None],
            "entry": [0, 300, 500],
            "count": [2, 1, 6],
        }
    )
    shape, scale = np.exp(np.meshgrid(np.linspace(-2, 3, 500), np.linspace(5, 12, 900)))
    life = stats.weibull_min(shape, scale=scale)
    with np.errstate(all="ignore"):
        likelihood = (life.sf(400) - life.sf(700)) ** 2 * life.pdf(900) / life.sf(300)
        likelihood = np.nan_to_num(likelihood * (life.sf(1500) / life.sf(500)) ** 6)
    weight = likelihood * stats.norm.pdf(np.log(shape), 0.9064, 0.3325)
    weight *= stats.norm.pdf(np.log(scale), np.log(5000), 0.5)
    expected = np.average(5 / (scale * special.gamma(1 + 1 / shape)), weights=weight)
    found = studyrunner.run(COSTS, data=table, prior={"shape": SHAPE, "scale": SCALE})
    assert found.run_to_failure.cost == approx(expected, rel=1e-4)


def test_much_data_outweighs_the_prior_and_a_wrong_one_is_doubted():
    lives = (1000 * np.random.default_rng(1).weibull(3, 20_000)).tolist()
    result = studyrunner.run(COSTS, data=lives, prior={"shape": SHAPE})
    shape, _, scale = stats.weibull_min.fit(lives, floc=0)
    assert result["fit"]["params"] == approx({"shape": shape, "scale": scale}, rel=1e-3)
    assert result.prior.share.shape < 0.01
    assert result.recommendation.evidence == "firm"
    wrong = studyrunner.run(COSTS, data=lives[:40], prior={"shape": [0.7, 1.1]})
    assert wrong.recommendation.doubts[0] == "prior_conflict"


def test_in_a_fleet_every_component_gets_tentative_advice(cli, tmp_path):
    parts = [eighteen(f).assign(component=n) for n, f in (("none", []), ("two", [1180, 1842]))]
    pd.concat(parts).to_csv(tmp_path / "f.csv", index=False)
    priors = [f"prior.shape={SHAPE}".replace(" ", ""), f"prior.scale={SCALE}".replace(" ", "")]
    run = cli("f.csv data.group=component Ck=5 Cp=1", *priors, report=True)
    rows = {row["component"]: row for row in run.table("summary.csv")}
    assert {n: float(row["interval"]) for n, row in rows.items()} == approx(
        {"none": 3280.4659, "two": 2293.2294}, rel=1e-4
    )
    assert {row["evidence"] for row in rows.values()} == {"tentative"}
    assert cli("verify", run.folder).code == 0


@pytest.mark.parametrize(
    ("more", "named"),
    [
        ("prior.shape=2", "[LOW,HIGH]"),
        ("prior.shape=[3,2]", "low end must come first"),
        ("prior.shape=[2,3] params.shape=2", "both give the shape"),
        ("prior.scale=[2,3]", "something on the shape"),
        ("prior.shape=[2,3] distribution=lognormal", "Weibull"),
        ("prior.shape=[2,3] fit=rank_x", "fit=mle"),
        ("prior.shape=[2,3] data.covariates=time", "Remove one"),
    ],
)
def test_a_prior_without_meaning_is_refused(refused, tmp_path, more, named):
    eighteen([1180]).to_csv(tmp_path / "t.csv", index=False)
    assert named in refused(f"t.csv Ck=5 Cp=1 {more}")
