"""Print the oldest declared version of each dependency, as requirements for pip."""

import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
extras = project["optional-dependencies"]
for requirement in project["dependencies"] + extras["cells"] + extras["cluster"]:
    name, version = requirement.split(">=")
    print(f"{name}=={version}")
