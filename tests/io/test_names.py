"""One name, spelt two ways in two tables."""

import json

import pytest

from fgsp._io.scenarios import load
from fgsp._model.names import matching
from tests.io.cases import tiny_data


@pytest.mark.parametrize(
    ("typed", "known", "found"),
    [
        ("SAO SEBASTIAO", ["São Sebastião", "Santos"], "São Sebastião"),
        ("PARA", ["Pará", "Para"], "Para"),
        ("Parà", ["Pará", "Para"], "Parà"),
        ("カス", ["ガス"], "カス"),
    ],
)
def test_accents_may_differ_where_one_name_fits(typed, known, found):
    assert matching(typed, known) == found


@pytest.fixture
def loaded(tmp_path):
    def of(data):
        (tmp_path / "s.json").write_text(json.dumps(data))
        return load(tmp_path / "s.json")

    return of


def test_a_grade_is_one_in_every_table(loaded, caplog):
    data = tiny_data()
    data["fpsos"][0]["grade"] = "Búzios"
    data["ports"][0]["tanks"] = [{"grade": grade, "capacity_m3": 1e5} for grade in ("BUZIOS", "Heavy")]
    data["tankers"][0] |= {"cargo_m3": 1000, "cargo_grade": "heavy"}
    scenario = loaded(data)
    assert [tank.grade for tank in scenario.ports[0].tanks] == ["Búzios", "Heavy"]
    assert (scenario.tankers[0].cargo_grade, caplog.text) == ("Heavy", "")


def test_two_records_spelt_nearly_alike_stay_two_and_are_named(loaded, caplog):
    data = tiny_data()
    data["fpsos"] = [
        data["fpsos"][0] | {"name": n, "grade": g} for n, g in [("Alfa", "Búzios"), ("ALFA", "Buzios")]
    ]
    assert [fpso.grade for fpso in loaded(data).fpsos] == ["Búzios", "Buzios"]
    assert "'Alfa' and 'ALFA' count as two places" in caplog.text
    assert "'Búzios' and 'Buzios' count as two grades" in caplog.text
