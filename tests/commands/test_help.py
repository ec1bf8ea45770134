import re

import pytest

from studyrunner.commands.arguments import COMMANDS, _parser
from studyrunner.config.catalog import Catalog


@pytest.mark.parametrize("line", ["", "--help", "-h"])
def test_the_first_steps_fit_a_small_terminal_and_lead_to_the_rest(cli, checkout, line):
    done = cli(line)
    assert done.code == 0
    assert len(done.out.splitlines()) <= 24
    assert "studyrunner --help all" in done.out
    pages = re.findall(r"docs/\w+\.md", done.out)
    assert {(checkout / page).exists() for page in pages} == {True}


def test_the_full_help_names_every_command_flag_and_option(cli):
    done, catalog = cli("--help all"), Catalog()
    options = [
        name for group in ("component", *catalog.defaults) for name in catalog.options(group)
    ]
    assert done.code == 0
    assert {*COMMANDS, *_parser()[1], *options} - set(re.findall(r"[\w-]+", done.out)) == set()
    assert "vector_reciprocal*" in done.out


def test_help_lists_the_options_of_a_config_folder(cli, write):
    write({"mine/ranking/cautious.yaml": "defaults: [vikor]\nv: 0.1\n"})
    assert "cautious" in cli("--help --config-dir mine").out
