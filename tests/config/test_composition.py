"""Defaults lists, against Hydra's own composition where it has one."""

import shutil

import pytest
import yaml
from omegaconf import OmegaConf
from pytest import approx

from studyrunner import ConfigError, run, sweep

PART = "params: {shape: 2.5, scale: 1000}\nCk: 5\nCp: 1\n"
GLOBAL = "# @package _global_\n"
CONF = {
    "conf/base.yaml": PART + "tp: 1\ntk: 4\n",
    "conf/dear.yaml": "defaults: [base]\nCk: 9\nparams: {shape: 3}\n",
    "conf/first.yaml": "defaults: [_self_, base]\nCk: 7\ntcr: 2\n",
    "conf/site/north.yaml": GLOBAL + "Cp: 2\ntcr: 3\n",
    "conf/site/south.yaml": GLOBAL + "defaults: [crew]\nCp: 1.5\n",
    "conf/site/crew.yaml": GLOBAL + "tp: 0.5\nCp: 1.1\n",
    "conf/params/long.yaml": "scale: 4000\n",
    "conf/experiment/foo.yaml": GLOBAL + "defaults:\n  - override /site: south\nCk: 20\n",
    "conf/experiment/bar.yaml": GLOBAL + "Ck: 30\nparams: {shape: 4}\n",
}


@pytest.mark.parametrize(
    ("defaults", "overrides"),
    [
        ("[dear]", ""),
        ("[_self_, dear]", ""),
        ("[first, _self_]", ""),
        ("[base, site: north, _self_]", ""),
        ("[base, _self_, site: north]", "site=south"),
        ("[base, site: north, params: long]", "~site"),
        ("[base, site: north, optional params: gone]", "+experiment=foo"),
        ("[base, site: north, _self_, experiment: foo]", "site=north Ck=3"),
        ("[base, site: north, experiment: null]", "experiment=bar"),
        ("[base, site: [north, crew], params/long]", ""),
        ("[base, site: north, override site: south]", ""),
    ],
)
def test_as_hydra_composes(defaults, overrides, write, composed, hydra_composed, tmp_path):
    write(CONF | {"conf/config.yaml": f"defaults: {defaults}\nCp: 1.2\n"})
    theirs = hydra_composed(tmp_path / "conf", overrides.split())
    for way in ("-cd conf", "conf/config.yaml", "-cd conf -cn config"):
        ours = composed(f"{way} {overrides}")
        keys = ("params", "Ck", "Cp", "tp", "tk", "tcr")
        assert {k: ours.get(k) for k in keys} == {k: theirs.get(k) for k in keys}


def test_options_overrides_and_paths(write, cli, tmp_path):
    write(
        {
            "plant/lives.csv": "time\n40\n55\n70\n90\n",
            "plant/site.yaml": "defaults: [ranking: vikor]\ndata: lives.csv\nname: no\nunit: 010\n",
            "own/s.yaml": "defaults: [../plant/site, {normalization: minmax}]\n"
            "ranking: {v: 0.2}\nCk: 5\nCp: 1\n",
        }
    )
    folder = cli("own/s.yaml").folder
    shutil.rmtree(tmp_path / "plant")
    shutil.rmtree(tmp_path / "own")
    assert cli("verify", folder).code == 0
    result = cli("--json", folder / "config.yaml").result
    assert (result["name"], result["unit"], result["data"]["failures"]) == ("no", "010", 4)
    config = yaml.safe_load((folder / "config.yaml").read_text())
    assert (config["normalization"], config["ranking"]) == ("minmax", {"name": "vikor", "v": 0.2})


@pytest.mark.parametrize(
    "line",
    [
        "-cd conf component=mine",
        "-cd conf component=clutch +experiment=scheme",
        "-cd app",
        "-cd app component=clutch normalization=minmax",
        "-cd other component=clutch normalization=minmax",
    ],
)
def test_a_component_with_another_scheme(line, write, cli):
    """The paper's clutch is replaced at 286 h, and under min-max normalization at 308."""
    mine = GLOBAL + "defaults:\n  - clutch\n  - override /normalization: minmax\n"
    write(
        {
            "conf/component/mine.yaml": mine,
            "conf/experiment/scheme.yaml": GLOBAL + "defaults: [override /normalization: minmax]",
            "app/component/mine.yaml": mine,
            "app/config.yaml": "defaults: [component: mine, normalization: sum, _self_]\n",
            "other/config.yaml": "db: {host: x}\nport: 5\n",
        }
    )
    done = cli(f"{line} --json")
    assert (done.code, done.result["recommendation"]["interval"]) == (0, 308)


def test_checks_hold_for_an_unchanged_base(write, cli):
    write({"a.yaml": "defaults: [component: clutch]\n", "b.yaml": "defaults: [a]\nCk: 4000\n"})
    assert len(cli("a.yaml --json").result["checks"]) > 5
    assert cli("b.yaml --json").result["checks"] == []
    assert cli("a.yaml component=cardan --json").result["data"]["failures"] == 207


def test_a_whole_study_in_the_folder_is_not_mixed_into_a_component(write, cli):
    write({"conf/config.yaml": PART})
    assert cli("-cd conf --json").result["recommendation"]["interval"] == approx(493.047)
    assert cli("-cd conf component=clutch --json").result["recommendation"]["interval"] == 286


def test_experiments_can_be_swept(write, cli, tmp_path):
    write(CONF | {"conf/config.yaml": "defaults: [base, site: north]\n"})
    done = cli("-m -cd conf +experiment=glob(*) params.scale=500,900")
    rows = done.table("summary.csv")
    assert [row["case"] for row in rows] == ["bar", "bar", "foo", "foo"]
    for row in rows:
        line = f"-cd conf +experiment={row['case']} params.scale={row['params.scale']} --json"
        assert float(row["cost"]) == cli(line).result["recommendation"]["cost"]
    shutil.rmtree(tmp_path / "conf")
    assert cli("verify", done.folder).code == 0


def test_parameters_stay_with_their_family(write, composed):
    own = "defaults: [a]\ndistribution: lognormal\nparams: {mu: 5, sigma: 0.3}\nCk: ???\n"
    write({"a.yaml": PART, "b.yaml": own})
    assert [composed("b.yaml")[key] for key in ("params", "Ck")] == [{"mu": 5, "sigma": 0.3}, 5]


def test_components_build_on_files(write, tmp_path):
    write(
        {
            "site.yaml": PART,
            "seal.yaml": "defaults: [site]\nparams: {scale: 2000}\n",
            "s.yaml": "defaults: [component@components.clutch: clutch]\n"
            "components: {seal: seal.yaml}\n",
        }
    )
    found = {
        c["name"]: c["recommendation"]["interval"] for c in run(tmp_path / "s.yaml").components
    }
    assert found == approx({"clutch": 286, "seal": 2 * 493.047})


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"s.yaml": "defaults: [s]"}, "cycle"),
        ({"s.yaml": "defaults: [a]", "a.yaml": "defaults: [./s.yaml]"}, "s.yaml → a.yaml → s.yaml"),
        ({"s.yaml": "components: {a: a.yaml}", "a.yaml": "defaults: [s]"}, "components of its own"),
        (
            {"s.yaml": "defaults: [f0]", "f19.yaml": PART}
            | {f"f{i}.yaml": f"defaults: [f{i + 1}, f{i + 1}]" for i in range(19)},
            "limit of 200 files",
        ),
        ({"s.yaml": "defaults: [sit]", "site.yaml": PART}, "Did you mean 'site'"),
        ({"s.yaml": "defaults: site"}, "must be a list"),
        ({"s.yaml": "defaults: [[a]]"}, "plain names"),
        ({"s.yaml": "defaults: ['${oc.env:HOME}']"}, "interpolation"),
        ({"s.yaml": "defaults: [site: '${name}']"}, "interpolation"),
        ({"s.yaml": "defaults: [override hydra/launcher: joblib]"}, "could run code"),
        ({"s.yaml": "defaults: [a]", "a.yaml": "hydra: {run: {dir: x}}"}, "could run code"),
        ({"s.yaml": "defaults: [a]", "a.yaml": PART + "fit: {_target_: os.mkdir}"}, "--plugin"),
        ({"s.yaml": PART + "defaults: [ranking: vicor]"}, "vikor"),
        ({"s.yaml": "defaults:\n  - site: ???"}, "site=NAME"),
        ({"s.yaml": PART + "tcr: ???"}, "tcr is missing"),
    ],
)
def test_refused(files, cause, write, refused):
    write(files)
    assert cause in refused("s.yaml")


def test_unknown_experiments(write, refused):
    write(CONF)
    assert "Did you mean 'foo'" in refused("-cd conf component=clutch +experiment=fooo")
    assert "--config-dir" in refused("component=clutch +experiment=foo")


def test_an_archive_reads_no_other_study_file(write, cli, tmp_path):
    write({"a.yaml": PART})
    with (cli("a.yaml output.dir=out").folder / "config.yaml").open("a") as config:
        config.write("defaults: [../a]\n")
    assert "could lead out of its folder" in cli("verify out").out


def test_omegaconf_containers(monkeypatch):
    monkeypatch.setenv("PLANT", "north")
    app = OmegaConf.create(
        {
            "factor": 5,
            "grid": {"Cp": [1, 2]},
            "study": {
                "name": "${oc.env:PLANT}",
                "params": {"shape": 2.5, "scale": 1000},
                "Cp": 1,
                "Ck": "${mul:${factor},${study.Cp}}",
                "evaluate_at": [100, "${study.params.scale}"],
            },
        }
    )
    result = run(app.study, criteria=OmegaConf.create(["cost"]))
    assert (result.name, result.recommendation.interval) == ("north", approx(493.047))
    assert [row["interval"] for row in result.evaluated] == [100, 1000]
    assert sweep(app.study, grid=app.grid).interval.tolist() == approx([493.047] * 2)
    assert len(sweep("clutch", grid={"Cp": app.grid.Cp})) == 2
    assert run(data=OmegaConf.create([40, 55, 70, 90]), Ck=5, Cp=1).data.failures == 4
    app.study.tp = "${oc.env:NO_SUCH_VARIABLE}"
    with pytest.raises(ConfigError, match="tp has no value"):
        run(app.study)


def test_an_experiments_override_is_never_dropped(write, composed, refused):
    write(
        CONF
        | {"conf/config.yaml": "defaults: [base]"}
        | {"conf/experiment/typo.yaml": "defaults: [override /sight: south]"}
    )
    assert composed("-cd conf +experiment=foo")["Cp"] == 1.5
    assert "sight" in refused("-cd conf +experiment=typo")


def test_groups_in_folders(write, composed):
    files = {"plant/pump/a": "Cp: 2", "plant/pump/b": "Cp: 3", "experiment/y/x": "Ck: 8"}
    write({f"conf/{name}.yaml": text for name, text in files.items()})
    write({"conf/config.yaml": PART + "defaults: [_self_, plant/pump: a]"})
    assert composed("-cd conf plant/pump=b")["Cp"] == 3
    assert {composed(f"-cd conf +experiment{word}")["Ck"] for word in ("/y=x", "=y/x")} == {8}


def test_a_later_file_holds_a_swept_key_still(write, composed):
    write({"a.yaml": PART + "sweep: {Cp: [1, 2], Ck: [5, 6]}", "b.yaml": "defaults: [a]\nCp: 3"})
    assert [composed("b.yaml")[key] for key in ("Cp", "sweep")] == [3, {"Ck": [5, 6]}]


def test_a_config_folder_with_a_launcher(write, spawn):
    write(CONF | {"conf/config.yaml": "defaults: [base]"})
    line = "-cd conf -m +experiment=foo,bar hydra/launcher=basic output.report=false"
    process = spawn(*line.split())
    assert (process.communicate()[1], process.returncode) == ("", 0)


def test_an_apps_references_keep_their_meaning():
    own = {"Cp": 2, "params": {"scale": "${mul:1000,${study.Cp}}"}, "Ck": "${mul:5,${.Cp}}"}
    study = {"params": {"shape": "${..period}"}, "period": 9, "Cp": 7, "components": {"a": own}}
    (found,) = run(OmegaConf.create({"study": study}).study, period=2.5, Cp=1).components
    assert found.recommendation.interval == approx(493.047)


def test_a_package_line_after_a_document_marker(write, composed):
    life = "---\r\n# The maker's\r\n# @package params\r\nshape: 2\r\nscale: 9\r\n"
    write({"life.yaml": life, "s.yaml": "defaults: [life]\nCk: 5\nCp: 1"})
    assert composed("s.yaml")["params"] == {"shape": 2, "scale": 9}


def test_each_added_experiment_counts(write, composed):
    experiments = {"dear": "Ck: 60\ntp: 1", "quick": "Cp: 3\ntp: 2", "slow": "Cp: 4"}
    write({f"conf/experiment/{name}.yaml": text for name, text in experiments.items()})
    write({"conf/config.yaml": PART, "conf/params/a.yaml": "shape: 3"})
    write({"conf/params/b.yaml": "scale: 9"})

    def costs(line):
        found = composed(f"-cd conf {line}")
        return found["Ck"], found["Cp"], found.get("tp")

    assert costs("+experiment=dear +experiment=quick") == (60, 3, 2)
    assert costs("+experiment=quick +experiment=dear +experiment=slow") == (60, 4, 1)
    assert costs("+experiment=dear experiment=quick") == (5, 3, 2)
    assert costs("+experiment=dear ~experiment") == (5, 1, None)
    assert costs("+Ck=7 +Ck=8") == (8, 1, None)
    assert composed("-cd conf +params=a +params=b")["params"] == {"shape": 3, "scale": 9}
    for line in ("dear +experiment=quick,slow", "quick,slow +experiment=dear"):
        swept = composed(f"-m -cd conf +experiment={line}")
        assert (swept["Ck"], [case["Cp"] for case in swept["cases"].values()]) == (60, [3, 4])


def test_the_command_fills_an_option_that_is_left_open(write, composed):
    write(CONF | {"conf/config.yaml": "defaults:\n  - base\n  - site: ???\n"})
    assert composed("-cd conf site=north")["Cp"] == 2
    assert len(composed("-m -cd conf site=north,south")["cases"]) == 2


def test_a_whole_section_on_the_command_line_replaces_the_files(write, composed):
    write({"s.yaml": PART})
    assert composed("s.yaml params={shape:3}")["params"] == {"shape": 3}
    assert composed("s.yaml params.shape=3")["params"] == {"shape": 3, "scale": 1000}
