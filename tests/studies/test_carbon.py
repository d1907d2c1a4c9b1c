"""The carbon schemes and the terms of a call in compare and sweep."""

import pytest
from pytest import approx

import fgsp
from fgsp._studies import jobs
from fgsp._studies.compare import Alternative, _scheme_notes, _schemes_ignored
from fgsp._studies.dedicated.dedications import dedications
from fgsp._studies.kpis import judged
from fgsp._studies.parameters import Axis
from tests.auditing.cases import cargo, plan_of

FAST = plan_of([("Alfa", 34, 15, 44, 36_000), ("Port", 50, 15, 60, 36_000)], status="feasible")
SLOW = plan_of(status="feasible")


@pytest.fixture
def in_eu(dear_hire):
    """Sailing slowly costs 12,000 more, and saves 76.944 t of CO2."""
    places = {table: [getattr(dear_hire, table)[0].replace(zone="EU")] for table in ("ports", "fpsos")}
    return dear_hire.replace(**places, carbon_tax_per_t=0)


@pytest.fixture
def exact(monkeypatch):
    """In place of the search: the cheaper of the two plans that matter, at the prices that it is given."""

    def solve(scenario, **_):
        if scenario.tankers[0].name != "Aframax":
            return fgsp.Plan(status="unknown", ships=())
        return min((FAST, SLOW), key=lambda plan: (not (one := fgsp.audit(scenario, plan)).valid, one.cost))

    monkeypatch.setattr(jobs, "solve", solve)


def test_compare_prices_a_plan_that_ignored_the_schemes(in_eu, exact):
    scenario = in_eu.replace(eu_ets_price_per_t=400)
    result = fgsp.compare(scenario, workers=1)
    best, blind = result.alternatives[0].figures, result.alternatives[-1]
    assert (best.mean_knots, blind.policy, blind.figures.mean_knots) == (10, "schemes ignored", 15)
    extra = fgsp.audit(scenario, FAST).cost - fgsp.audit(scenario, SLOW).cost
    assert extra > 0 and blind.figures.cost - best.cost == approx(extra)
    assert f"Ignoring the carbon schemes when planning costs {extra:,.0f}" in result.notes[0]
    assert result.to_frame()["eu_ets_t"][0] == best.audit.eu_ets_t > 0


def test_a_failed_solve_is_not_taken_for_no_loss(in_eu):
    priced = in_eu.replace(eu_ets_price_per_t=400)
    assert _schemes_ignored(priced, in_eu, RuntimeError("crashed"), judged(priced, SLOW), 0).figures is None


def test_compare_claims_no_loss_where_the_schemes_change_nothing(in_eu, exact):
    assert fgsp.compare(in_eu.replace(eu_ets_price_per_t=1), workers=1).alternatives[-1].cost_saved == 0
    assert "schemes ignored" not in [one.policy for one in fgsp.compare(in_eu, workers=1).alternatives]


def test_a_dear_allowance_slows_the_ship(in_eu, exact):
    result = fgsp.sweep(in_eu, "eu_ets_price", [0, 400], workers=1)
    assert [point.figures.mean_knots for point in result.points] == [15, 10]
    assert result.title.startswith("EU ETS price")


def test_a_sweep_of_a_scheme_that_covers_nothing_says_so(in_eu, exact):
    [note] = fgsp.sweep(in_eu, "uk_ets_price", [0, 50], workers=1).notes
    assert note.startswith("At 50: uk_ets_price_per_t is set, but no port of call is in the zone UK.")


def test_each_price_can_be_swept_and_the_variable_cost_scales_them_all():
    scenario = fgsp.load_example("north-sea")

    def prices(parameter, value):
        varied = Axis.of(scenario, parameter, None).at(value)
        return varied.eu_ets_price_per_t, varied.uk_ets_price_per_t, varied.fueleu_price_per_t

    assert prices("eu_ets_price", 1) == (1, 62, 130)
    assert prices("uk_ets_price", 1) == (98, 1, 130)
    assert prices("fueleu_price", 1) == (98, 62, 1)
    assert prices("variable_cost", 2) == (196, 124, 260)


def test_a_smaller_fleet_drops_its_ships_from_the_cargoes(tiny):
    ships = [{"name": name, "tanker": "Aframax"} for name in ("Auk", "Skua")]
    scenario = tiny.replace(
        tankers=[tiny.tankers[0].replace(count=2)], ships=ships, cargoes=[cargo(ships=["Auk", "Skua"])]
    )
    assert Axis.of(scenario, "ships", None).at(1).cargoes[0].ships == ("Auk",)


def test_dedicated_ships_keep_their_types_terms_and_their_cargoes():
    scenario = fgsp.load_example("north-sea")
    first = scenario.cargoes[0].replace(ships=["Skua"])
    scenario = scenario.replace(cargoes=[first, *scenario.cargoes[1:]])
    rotterdam = next(port for port in scenario.ports if port.name == "Rotterdam")
    shared_out = dedications(scenario)
    assert shared_out
    for dedication in shared_out:
        own = dedication.scenario
        skua = next(tanker for tanker in own.tankers if tanker.name == "Skua")
        assert own.terms_at(rotterdam, skua).call_cost == 132_000
        assert first.fpso not in skua.barred


def test_a_cheaper_plan_that_ranks_lower_gives_no_negative_price(in_eu):
    def alternative(policy, plan):
        return Alternative(policy, judged(in_eu, plan), cost_saved=0.0)

    [note] = _scheme_notes(in_eu, [alternative("optimised", SLOW), alternative("schemes ignored", FAST)])
    assert note.startswith("The plan that ignores the carbon schemes is 12,000")
