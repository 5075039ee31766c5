"""Prints the lowest version of each dependency that pyproject.toml declares, as constraints for pip."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for dependency in project["dependencies"]:
    name, floor = re.match(r"([\w-]+)>=([\d.]+)", dependency).groups()
    print(f"{name}=={floor}")
