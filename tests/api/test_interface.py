import json
import logging
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hydra.core.global_hydra import GlobalHydra
from pytest import approx

import studyrunner
from studyrunner import DataError, StudyError, fit, run, sweep


def test_the_public_names():
    assert set(studyrunner.__all__) == {
        *(
            "run",
            "sweep",
            "review",
            "fit",
            "Result",
            "Fit",
            "StudyError",
            "ConfigError",
            "DataError",
            "FitError",
        ),
        *(
            "Distribution",
            "Estimator",
            "Policy",
            "PolicyTraits",
            "Cycle",
            "Availability",
            "Normalization",
            "Weighting",
            "Ranking",
        ),
    }
    assert all(getattr(studyrunner, name) for name in studyrunner.__all__)


def test_nothing_is_left_behind_unless_asked(cli, tmp_path):
    handlers = list(logging.root.handlers)
    result = run(component="clutch", Ck=np.float64(4000))
    sweep("clutch", grid={"Ck": [1000, 2000]})
    assert not list(tmp_path.iterdir())
    assert not GlobalHydra.instance().is_initialized()
    assert logging.root.handlers == handlers
    assert result.to_dict() == cli("component=clutch Ck=4000 --json").result
    assert result["recommendation"]["interval"] == result.recommendation.interval
    assert json.loads((result.save("kept") / "result.json").read_text()) == dict(result)
    assert run("cardan_matrix", output={"dir": "asked"}).folder == tmp_path / "asked"
    assert (
        cli(
            "verify", sweep("clutch", grid={"Ck": [1000]}, output={"dir": "swept"}).attrs["folder"]
        ).code
        == 0
    )


@pytest.mark.parametrize(
    ("call", "heavy"),
    [
        (
            "studyrunner.fit([1, 2, 3])",
            "hydra pandas matplotlib pydantic scipy.stats scipy.optimize",
        ),
        ("studyrunner.run('clutch')", "pandas matplotlib scipy.stats scipy.optimize"),
        *(
            (
                f"import studyrunner.cli; studyrunner.cli.main({words})",
                "hydra numpy pydantic starlette uvicorn",
            )
            for words in (["--help"], ["--help", "all"])
        ),
    ],
)
def test_heavy_libraries_load_only_where_needed(call, heavy):
    code = f"import sys, studyrunner; {call}; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not set(heavy.split()) & set(loaded.stdout.splitlines()[-1].split())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"time": [1, -2]}, r"time\[1\] is -2"),
        ({"time": [1, np.nan]}, r"time\[1\] is nan"),
        ({"time": [0, 1]}, r"time\[0\] is 0"),
        ({"time": ["a"]}, "plain numbers"),
        ({"time": np.array([1, 2], dtype="m8[D]")}, "durations"),
        ({"time": [[1, 2]]}, "flat"),
        ({"time": [1, 2], "failed": [1]}, "one for each row"),
        ({"time": [1, 2], "failed": [1, 2]}, r"failed\[1\]"),
        ({"time": [1, 2], "count": [1, 0.5]}, r"count\[1\]"),
        ({"time": [1, 2], "entry": [0, 3]}, r"entry\[1\]"),
        ({"lower": [3], "upper": [2]}, "at least lower"),
        ({}, "either time"),
    ],
)
def test_fit_refuses_bad_arrays(arguments, cause):
    with pytest.raises(DataError, match=cause):
        fit(**arguments)


def test_a_fit_does_not_change_with_its_callers_array():
    time = np.array([1.0, 2, 3])
    found = fit(time, distribution="exponential")
    time *= 10
    assert found.loglik == approx(-3 * np.log(2) - 3)


def test_bad_keys_raise_the_products_errors():
    with pytest.raises(StudyError, match="Did you mean 'weibull'"):
        fit([1, 2], distribution="weibul")
    with pytest.raises(StudyError, match="Did you mean 'Ck'"):
        run("clutch", ck=1)
    with pytest.raises(StudyError, match=r"sweep\(\)"):
        run("clutch", sweep={"Ck": [1, 2]})


def test_tables_in_memory_keep_their_index_and_their_names():
    pumps = pd.DataFrame({"price": [900, 750], "flow": [30, 31]}, index=["A", "B"])
    assert (
        run({"matrix": pumps}, analysis="matrix", matrix={"minimize": "price"})
        .ranking[0]
        .alternative
        == "B"
    )
    lives, keys = pd.DataFrame({"Hours": [4, 5, 7, 9], "State": list("FFFS")}), {"Ck": 5, "Cp": 1}
    assert run(keys, data=lives.set_index("State")).data == {"failures": 3, "suspensions": 1}
    for times in (
        pd.Series([4, 5, 7], name=2024),
        pd.DataFrame([4, 5, 7]),
        [4, 5, 7],
        np.array([4, 5, 7]),
    ):
        assert run(keys, data=times).fit.params == approx(fit([4, 5, 7]).params)
    costs = pd.DataFrame({"component": ["casing", "seal"], "Ck": [2, 2], "Cp": [1, 1]})
    assert run("pumps", fleet={"costs": costs}).components[0].name == "seal"


def test_saving_under_the_home_folder(monkeypatch, tmp_path):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    assert run("cardan_matrix", output={"report": False}).save("~/x") == tmp_path / "x"
