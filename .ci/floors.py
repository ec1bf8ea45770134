"""Print the lowest version that pyproject.toml allows of each dependency, as pip's constraints."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = [each for name in sys.argv[1:] for each in project["optional-dependencies"][name]]
for requirement in (*project["dependencies"], *extras):
    if not (floor := re.match(r"([\w.-]+)>=([\w.]+)", requirement)):
        sys.exit(f"{requirement} has no lowest version. Write it as NAME>=VERSION.")
    print(f"{floor[1]}=={floor[2]}")
