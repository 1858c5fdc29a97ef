"""Prints the requirements in pyproject.toml: the package's own, and those of the groups named."""

import sys
from pathlib import Path

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

settings = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))
groups = {**settings["project"]["optional-dependencies"], "build-system": settings["build-system"]["requires"]}
print(*settings["project"]["dependencies"], *(x for name in sys.argv[1:] for x in groups[name]), sep="\n")
