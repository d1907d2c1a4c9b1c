"""Whatever has been released stays: names, arguments, fields of results, flags and JSON keys.

`released.json` lists them as of the last release. At the next, run `python -m tests.test_released`.
"""

import contextlib
import dataclasses
import inspect
import json
import tempfile
import typing
from pathlib import Path

import pydantic
import pytest
import typer
from typer.testing import CliRunner

import fgsp
from fgsp._cli.app import app

RECORD = Path(__file__).with_name("released.json")
QUICKLY = "--workers 1 --work-limit 0.05 --time-limit 5"
RUNS = {
    "solve": f"solve s.json --margin 1 {QUICKLY}",
    "check": "check s.json",
    "audit": "audit s.json p.json",
    "whatif": "whatif s.json p.json --delay Aframax-1:10",
    "critical tasks": "whatif s.json p.json",
    "risk": "risk s.json p.json --runs 20 --workers 1",
    "replan": f"replan s.json p.json --at 0 --delay Aframax-1:8@26 {QUICKLY}",
    "report": "report s.json p.json -o page.html",
    "compare": f"compare s.json {QUICKLY}",
    "sweep": f"sweep s.json --carbon-tax 0,100 {QUICKLY}",
    "robust": f"robust s.json --margins 0,12 --runs 5 {QUICKLY}",
}
CALLS = [
    {"place": "Alfa", "depart_h": 30, "knots": 10, "start_h": 44, "volume_m3": 36_000},
    {"place": "Port", "depart_h": 50, "knots": 10, "start_h": 64, "volume_m3": 36_000},
]


def arguments(function):
    """Each by name, by position if it has one, and whether it may be left out."""
    for position, argument in enumerate(inspect.signature(function).parameters.values()):
        if argument.kind in (argument.VAR_KEYWORD, argument.VAR_POSITIONAL):
            continue
        yield f"{argument.name}="
        if argument.kind != argument.KEYWORD_ONLY:
            yield f"{argument.name}@{position}"
        if argument.default is not argument.empty:
            yield f"{argument.name}?"


def field_types(record):
    if issubclass(record, pydantic.BaseModel):
        return {name: field.annotation for name, field in record.model_fields.items()}
    return (
        typing.get_type_hints(record) if dataclasses.is_dataclass(record) or issubclass(record, tuple) else {}
    )


def records_in(annotation):
    if inspect.isclass(annotation) and annotation.__module__.startswith("fgsp."):
        yield annotation
    for part in (*typing.get_args(annotation), *getattr(annotation, "__orig_bases__", ())):
        yield from records_in(part)


def members(record, public):
    """Fields, properties and methods, and those of the private records in it, by their paths."""
    ours = [base for base in record.__mro__ if base.__module__.startswith("fgsp.")]
    fields = field_types(record)
    for name in {*fields, *(name for base in ours for name in vars(base))}:
        if not name.startswith(("_", "model_")):
            yield name
            for inner in set(records_in(fields.get(name))) - public:
                yield from (f"{name}.{path}" for path in members(inner, public | {inner}))


def api(name, public_names):
    thing, public = getattr(fgsp, name), {getattr(fgsp, other) for other in public_names}
    if not inspect.isclass(thing):
        returned = set(records_in(inspect.signature(thing).return_annotation)) - public
        return {*arguments(thing), *(f"->{path}" for record in returned for path in members(record, public))}
    if issubclass(thing, Exception):
        return {*vars(thing()), *(f"is {base.__name__}" for base in thing.__mro__[1:-1])}
    return set(members(thing, public))


def flags(name):
    parameters = typer.main.get_command(app).commands[name].params
    positional = [one for one in parameters if one.param_type_name == "argument"]
    named = {flag for one in parameters if one not in positional for flag in (*one.opts, *one.secondary_opts)}
    return named | {f"argument {number}" for number, _ in enumerate(positional, 1)}


def keys(value, path=""):
    if isinstance(value, dict):
        return {
            found for key, inner in value.items() for found in (path + key, *keys(inner, f"{path}{key}."))
        }
    return {found for inner in value for found in keys(inner, path)} if isinstance(value, list) else set()


def json_keys(run):
    """Runs the command in the current folder."""
    fgsp.save(fgsp.load_example("tiny"), "s.json")
    fgsp.save_plan(fgsp.Plan(ships=[{"name": "Aframax-1", "tanker": "Aframax", "calls": CALLS}]), "p.json")
    done = CliRunner().invoke(app, [*RUNS[run].split(), "--json"], catch_exceptions=False)
    return keys(json.loads(done.stdout))


def released(kind):
    return json.loads(RECORD.read_text())[kind]


@pytest.mark.parametrize("name", released("api"))
def test_names_keep_their_arguments_and_fields(name):
    assert name in fgsp.__all__
    assert set(released("api")[name].split(", ")) - api(name, released("api")) == set()


@pytest.mark.parametrize("name", released("commands"))
def test_commands_keep_their_flags(name):
    assert set(released("commands")[name].split(", ")) - {""} - flags(name) == set()


@pytest.mark.parametrize("run", RUNS)
def test_json_output_keeps_its_keys(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("fgsp._solvers.common.kernels.cache_root", lambda: tmp_path)  # of finished solves
    assert set(released("json")[run].split(", ")) - json_keys(run) == set()


def test_every_record_that_a_public_one_holds_is_public():
    public = {getattr(fgsp, name) for name in fgsp.__all__}
    held = {
        inner
        for record in filter(inspect.isclass, public)
        for name, annotation in field_types(record).items()
        if not name.startswith("_")
        for inner in records_in(annotation)
    }
    assert held - public == set()


def record_release():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        found = {
            "api": {name: api(name, fgsp.__all__) for name in fgsp.__all__},
            "commands": {name: flags(name) for name in typer.main.get_command(app).commands},
            "json": {run: json_keys(run) for run in RUNS},
        }
    joined = {kind: {name: ", ".join(sorted(of)) for name, of in found[kind].items()} for kind in found}
    RECORD.write_text(json.dumps(joined, indent=1) + "\n")


if __name__ == "__main__":
    record_release()
