"""The scenarios that come with the program."""

import re
from pathlib import Path

from fgsp._io.scenarios import load
from fgsp._model.errors import InputError, suggest
from fgsp._model.scenario import Scenario


def _folder() -> Path:
    package = Path(__file__).resolve().parents[1]
    installed = package / "_examples"
    return installed if installed.is_dir() else package.parent / "examples"


def example_names() -> list[str]:
    names = [path.stem for path in _folder().glob("*.json")]
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(4), name))


def load_example(name: str) -> Scenario:
    """One of the bundled scenarios, such as 'santos-6'."""
    name = name.removesuffix(".json")
    if name not in example_names():
        raise InputError(f"There is no example '{name}'. {suggest(name, example_names())}")
    return load(_folder() / f"{name}.json")
