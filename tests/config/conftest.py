import warnings

import hydra
import pytest
import yaml
from omegaconf import OmegaConf


@pytest.fixture
def composed(cli):
    """What `--cfg job` prints for a command."""

    def composed(line):
        done = cli(line, "--cfg", "job")
        assert done.code == 0, done.err
        return yaml.safe_load(done.out)

    return composed


@pytest.fixture(scope="session")
def hydra_composed():
    """What Hydra makes of a folder's config.yaml and some overrides."""
    base = {"version_base": "1.3"} if hydra.__version__.startswith("1.3.") else {}

    def hydra_composed(folder, overrides):
        with warnings.catch_warnings(), hydra.initialize_config_dir(str(folder), **base):
            warnings.filterwarnings("ignore", ".*Defaults list is missing `_self_`")
            return OmegaConf.to_container(hydra.compose("config", overrides), resolve=True)

    return hydra_composed
