import json

import pytest
from typer.testing import CliRunner

from fgsp._cli.app import app
from fgsp._io.scenarios import load, save
from fgsp._model.errors import InputError
from tests.geo.cases import on_the_globe


@pytest.fixture
def distances(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scenario = on_the_globe()
    save(scenario.replace(ports=[scenario.ports[0].replace(name="[/red]Port")]), "in.json")
    return lambda *arguments: CliRunner().invoke(app, ["distances", *arguments], catch_exceptions=False)


@pytest.mark.parametrize("output", ["new.json", "new.xlsx", "folder"])
def test_the_new_scenario_holds_what_is_printed(distances, output):
    (leg,) = json.loads(distances("in.json", "-o", output, "--json").stdout)["legs"]
    (entry,) = load(output).distances
    assert (entry.origin, entry.to, entry.nm) == (leg["from"], leg["to"], leg["nm"])
    assert leg["nm"] > leg["great_circle_nm"] and len(leg["route"]) > 2


def test_it_says_what_it_added_and_then_that_nothing_is_left(distances):
    told = distances("in.json", "-o", "new.json").stdout
    assert "[/red]Port" in told and "not for navigation" in told
    assert "no distance to add" in distances("new.json", "-o", "newer.json").stdout


@pytest.mark.parametrize(("output", "fix"), [("in.json", "another name"), ("new.pdf", ".toml")])
def test_a_bad_output_is_refused(distances, output, fix):
    with pytest.raises(InputError, match=fix):
        distances("in.json", "-o", output)
