"""The manual covers the product, and its links lead somewhere. Its commands are run by .ci/docs.py."""

import re
from pathlib import Path

import pytest
import typer

import fgsp
from fgsp._cli.app import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text(page):
    return page.read_text(encoding="utf-8")


def test_every_command_and_option_is_in_the_manual():
    manual, commands = "".join(map(text, PAGES)), typer.main.get_command(app).commands
    options = {
        name
        for command in commands.values()
        for option in command.params
        for name in option.opts
        if name != "--output"
    }
    assert [name for name in commands if f"`fgsp {name}" not in text(ROOT / "docs/commands.md")] == []
    assert sorted(name for name in options if name.startswith("-") and name not in manual) == []


@pytest.mark.parametrize("name", fgsp.__all__)
def test_every_public_name_loads_and_is_in_the_reference(name):
    assert getattr(fgsp, name).__name__ == name
    assert f"`{name}" in text(ROOT / "docs/api.md")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", text(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []
