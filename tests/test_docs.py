"""The manual covers the product, and its links lead somewhere. Its commands are run by .ci/docs.py."""

import re
from importlib import import_module
from pathlib import Path

import pytest
import typer

import fgsp
from fgsp._cli.app import app
from fgsp._solvers.common import job_size

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def commands_in(group, prefix=""):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands_in(command, f"{prefix}{name} ")
        else:
            yield prefix + name, command


COMMANDS = dict(commands_in(typer.main.get_command(app)))


def text(page):
    return page.read_text(encoding="utf-8")


def unmentioned(words, manual):
    """Whole words only: --seeds does not stand for --seed, nor `load_plan` for `load`."""
    return sorted(word for word in words if not re.search(rf"(?<![\w-]){re.escape(word)}(?![\w-])", manual))


def test_part_of_a_longer_word_is_no_mention():
    words = ["--seed", "--seeds", "`load", "-o", "--out"]
    assert unmentioned(words, "`--seeds N`, `load_plan()`, --output") == ["--out", "--seed", "-o", "`load"]


def test_every_command_and_option_is_in_the_manual():
    options = [option for command in COMMANDS.values() for option in command.params]
    flags = {flag for option in options for flag in (*option.opts, *option.secondary_opts) if flag[0] == "-"}
    assert unmentioned([f"`fgsp {name}" for name in COMMANDS], text(ROOT / "docs/commands.md")) == []
    assert unmentioned(flags, "\n".join(map(text, PAGES))) == []


def test_every_environment_variable_and_limit_on_a_job_is_with_the_commands():
    source = "\n".join(map(text, (ROOT / "fgsp").rglob("*.py")))
    limits = [f"{value:,} |" for name, value in vars(job_size).items() if name.isupper()]
    assert unmentioned({*re.findall(r"FGSP_[A-Z_]+", source), *limits}, text(ROOT / "docs/commands.md")) == []


@pytest.mark.parametrize("name", fgsp.__all__)
def test_every_public_name_loads_and_is_in_the_reference(name):
    assert getattr(fgsp, name).__name__.rpartition(".")[2] == name
    assert len(unmentioned([f"`{name}", f"`fgsp.{name}"], text(ROOT / "docs/api.md"))) < 2


def test_type_checkers_see_the_same_names_as_programs():
    declared = re.findall(r"^    from (fgsp\S*) import (\w+) as", text(ROOT / "fgsp/__init__.py"), re.M)
    assert sorted(name for _, name in declared) == fgsp.__all__
    assert all(getattr(fgsp, name) is getattr(import_module(home), name) for home, name in declared)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", text(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []
