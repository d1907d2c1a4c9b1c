"""The fields of format 2: how they are marked, and what is refused or doubted."""

import json
from copy import deepcopy

import pytest

import fgsp
from fgsp._model.formats import format_2_fields, needs_format_2
from fgsp._studies.plausibility import implausible_figures
from fgsp._studies.summary import summarise
from tests.auditing.cases import TINY, cargo, tiny

FUEL = TINY["tankers"][0]["fuel"]
TERMS = {"place": "Port", "tanker": "Aframax"}
FLEET = [{"name": "Auk", "tanker": "Aframax"}]
HULL = {"draft_m": 15, "tpc_t": 100}


def owners(*shares):
    return [{"fpso": "Alfa", "name": name, "share": share} for name, share in shares]


def fuel(**factors):
    return [{"name": FUEL, "price_per_t": 600} | factors]


@pytest.fixture
def load(tmp_path):
    def load(fpso=(), port=(), tanker=(), **top):
        data = deepcopy(TINY) | top
        for table, changes in (("fpsos", fpso), ("ports", port), ("tankers", tanker)):
            data[table][0].update(changes)
        (tmp_path / "s.json").write_text(json.dumps(data))
        return fgsp.load(tmp_path / "s.json")

    return load


REFUSED = [
    ({"port": {"zone": "Norway"}}, r"ports\[0\].zone .*EEA"),
    ({"port": {"timezone": "Europe/Olso"}}, r"ports\[0\].timezone .*Did you mean 'Europe/Oslo'"),
    ({"port": {"max_cargo_m3": -1}}, "max_cargo_m3 .*must not be negative"),
    ({"port": {"max_draft_m": 0}, "tanker": HULL}, "max_draft_m .*must be more than 0"),
    (
        {"port": {"max_draft_m": 14}, "tanker": {"tpc_t": 90}},
        r"tankers\[0\].draft_m .*since 'Port' has a max_draft_m",
    ),
    ({"fpso": {"max_draft_m": 14}, "tanker": {"draft_m": 15}}, r"tankers\[0\].tpc_t .*or bar the type"),
    ({"call_terms": [TERMS | {"place": "Prot"}]}, r"call_terms\[0\].place.*Did you mean 'Port'"),
    ({"call_terms": [TERMS | {"tanker": "Afra"}]}, "there is no tanker 'Afra'"),
    ({"call_terms": [TERMS, TERMS]}, r"call_terms\[1\].tanker.*listed twice"),
    ({"call_terms": [TERMS | {"transfer_m3_per_h": 1e-9}]}, "must be 0, or at least"),
    ({"cargoes": [cargo(ships=["Auk"])]}, "there is no listed ship 'Auk'"),
    ({"cargoes": [cargo(ships=["Auck"])], "ships": FLEET}, "Did you mean 'Auk'"),
    ({"owners": owners(("A", 0.6), ("B", 0.3))}, r"owners\[1\].share .*add up to 90%"),
    ({"owners": owners(("A", 60), ("B", 0.4))}, "For a percentage, write 60%"),
    ({"owners": owners(("A", 0.5), ("A", 0.5))}, "'A' is listed twice for 'Alfa'"),
    ({"owners": [{"fpso": "Port", "name": "A", "share": 0.5}]}, "there is no FPSO 'Port'"),
    ({"owners": owners(("Equity", 1)), "cargoes": [cargo(owner="Equty")]}, "no owner 'Equty'. Did you mean"),
    ({"fuels": fuel(kind="LNG", slip=3.1)}, "write 3.1%"),
    (
        {"fuels": fuel(co2_t_per_t=3), "fueleu_price_per_t": 1},
        "lcv_mj_per_kg .*needs the fuel's heating value",
    ),
    ({"fuels": fuel(kind="HFO", lcv_mj_per_kg=0), "fueleu_price_per_t": 1}, "needs the fuel's heating value"),
    ({"ships": [FLEET[0] | {"from_zone": "US"}]}, "from_zone"),
    ({"eu_ets_price_per_t": -1}, "must not be negative"),
]


@pytest.mark.parametrize(("changes", "message"), REFUSED)
def test_bad_input_is_refused_once_with_its_place(load, changes, message):
    with pytest.raises(fgsp.InputError, match=message) as error:
        load(**changes)
    assert len(error.value.problems) == 1


def test_what_only_looks_wrong_is_accepted(load):
    load(port={"max_draft_m": 14}, tanker={"barred": ["Port"]})
    load(cargoes=[cargo(owner="Anyone", buyer="Anyone else")])
    thirds = owners(("A", 0.3333), ("B", 0.3333), ("Équipe", 0.3333))
    assert load(owners=thirds, cargoes=[cargo(owner="equipe")]).cargoes[0].owner == "Équipe"


# A value that asks for something, for each marked field that a single-visit scenario could hold.
ASKING = {
    **{"call_terms": [TERMS], "owners": owners(("A", 1)), "zone": "EU", "timezone": "UTC"},
    **dict.fromkeys(("fueleu_in_eea", "keep_nominal", "zero_rated", "cargoes_only"), True),
    "port_of_call": False,
    "last_cargo": "ALF-004",
}
RECORDS = {
    "": fgsp.Scenario,
    "fpsos": fgsp.Fpso,
    "ports": fgsp.Port,
    "tankers": fgsp.Tanker,
    "fuels": fgsp.Fuel,
}


@pytest.mark.parametrize(
    ("table", "key"),
    [
        (table, key)
        for table, record in RECORDS.items()
        for key in sorted(format_2_fields(record) - {"dynamic_positioning"})
    ],
)
def test_each_field_needs_format_2_and_the_continuous_rules(table, key):
    data = deepcopy(TINY)
    data["fuels"][0]["kind"] = "HFO"
    assert not needs_format_2(fgsp.Scenario.model_validate(data))
    (data[table][0] if table else data)[key] = ASKING.get(key, 0.5)
    with pytest.raises(ValueError, match=f"{key}: needs the continuous rules"):
        fgsp.Scenario.model_validate(data | {"rules": "single-visit"})
    data["tankers"][0] |= HULL if key == "max_draft_m" else {}
    assert needs_format_2(fgsp.Scenario.model_validate(data))


IN_EU = {"port": {"zone": "EU"}, "carbon_tax_per_t": 0, "fuels": fuel(kind="HFO")}
DOUBTED = [
    (IN_EU | {"uk_ets_price_per_t": 60}, "uk_ets_price_per_t is set, but no port of call is in the zone UK"),
    (IN_EU | {"port": {"zone": "EEA"}, "fueleu_price_per_t": 9}, "no port of call is in the zone EU."),
    (IN_EU | {"eu_ets_price_per_t": 90, "carbon_tax_per_t": 90}, "may charge the same tonne twice"),
    (IN_EU | {"eu_ets_price_per_t": 90, "fuels": fuel(co2_t_per_t=3)}, "the schemes count only its CO2"),
    (
        IN_EU | {"fueleu_price_per_t": 300, "fuels": fuel(kind="MGO", wtt_g_per_mj=-60)},
        "its FuelEU surplus is worth more than the fuel costs",
    ),
    (
        IN_EU
        | {"fueleu_price_per_t": 300, "eu_ets_price_per_t": 200, "fuels": fuel(kind="MGO", wtt_g_per_mj=-60)},
        "more than its price of 600.00",
    ),
    (
        IN_EU | {"fueleu_price_per_t": 9, "fuels": fuel(kind="MGO", zero_rated=True)},
        "give its own wtt_g_per_mj",
    ),
    ({"fuels": fuel(kind="LNG", slip=0.2)}, "Is it meant as 0.2%?"),
    ({"tanker": {"barred": ["Port"]}}, "Port: no ship of the fleet can enter it"),
    ({"port": {"max_draft_m": 3}, "tanker": HULL}, "Port: no ship can enter it laden."),
    ({"call_terms": [TERMS | {"max_cargo_m3": 0}]}, "Port: no ship can enter it laden."),
    ({"port": {"max_cargo_m3": 9_000}, "tanker": {"min_transfer_m3": 10_000}}, "no ship can enter it laden"),
    ({"port": {"max_cargo_m3": 9_000}, "fpso": {"min_lift_m3": 10_000}}, "with a whole lift on board"),
    ({"fpso": {"max_cargo_m3": 9_000, "min_lift_m3": 10_000}}, "Alfa: no ship can leave it with more than"),
    (
        {"port": {"max_cargo_m3": 35_000}, "cargoes": [cargo()]},
        "L1: no ship that may carry it can take 36,000",
    ),
    (
        {"fpso": {"max_cargo_m3": 35_000}, "cargoes": [cargo(outside_only=True)]},
        "L1: no outside ship can take 36,000",
    ),
    ({"port": {"cargoes_only": True}}, "Port: it takes named cargoes only, and none may go there."),
    ({"tanker": {"draft_m": 50}}, "Is it in feet?"),
]


def doubts(scenario):
    return implausible_figures(scenario, summarise(scenario))


@pytest.mark.parametrize(("changes", "message"), DOUBTED)
def test_check_warns(changes, message):
    assert sum(message in doubt for doubt in doubts(tiny(**changes))) == 1


def test_check_counts_the_lifts_that_a_limit_calls_for():
    scenario = tiny(port={"max_cargo_m3": 12_000})
    assert (summarise(scenario).fpsos[0].lifts, doubts(scenario)) == (3, [])
