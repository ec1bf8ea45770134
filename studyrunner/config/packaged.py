"""The packaged config folder. This module is quick to import, as --help needs only this."""

import re
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel holds conf inside the package; a checkout, beside it.
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"


def default_options() -> dict[str, str]:
    """Each group's default option."""
    return dict(re.findall(r"(?m)^ *- (\w+): (\w+)$", (CONF / "config.yaml").read_text("utf-8")))


def options_of(group: str) -> list[str]:
    return sorted(path.stem for path in (CONF / group).glob("*.yaml"))
