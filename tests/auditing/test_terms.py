"""Terms of a call: each limit from both sides, and a type's own terms through the replay and the studies."""

import pytest

import fgsp
from fgsp._auditing.replay import audit
from fgsp._solvers.continuous.instance.fleet import most_on_board_m3
from tests.auditing.cases import DISCHARGE, NAMED_LIFT, TINY, cargo, delay, kinds, plan_of, tiny

CAPACITY_M3 = TINY["tankers"][0]["capacity_m3"]
# At 0.87 t/m³, each metre of draft is 10,000 m³. With 36,000 m³ on board the ship draws 10 m.
HULL = {"draft_m": 10 + (CAPACITY_M3 - 36_000) / 10_000, "tpc_t": 87}
FLEET = [{"name": "Aframax-1", "tanker": "Aframax"}, {"name": "Spare", "tanker": "Aframax"}]


def terms(place, **own):
    return [{"place": place, "tanker": "Aframax"} | own]


LIMITS = {
    "on leaving": ({"fpso": {"max_cargo_m3": 35_999.6}}, {"fpso": {"max_cargo_m3": 35_999}}, "max_cargo"),
    "on arrival": ({"port": {"max_cargo_m3": 35_999.6}}, {"port": {"max_cargo_m3": 35_999}}, "max_cargo"),
    "a type's own limit replaces the place's": (
        {"port": {"max_cargo_m3": 1}, "call_terms": terms("Port", max_cargo_m3=36_000)},
        {"port": {"max_cargo_m3": 99_000}, "call_terms": terms("Port", max_cargo_m3=35_000)},
        "max_cargo",
    ),
    "draft at a port": (
        {"port": {"max_draft_m": 10}, "tanker": HULL},
        {"port": {"max_draft_m": 9.999}, "tanker": HULL},
        "draft",
    ),
    "draft in heavier oil": (
        {"fpso": {"max_draft_m": 10}, "tanker": HULL, "oil_density_t_per_m3": 0.9},
        {"fpso": {"max_draft_m": 10}, "tanker": HULL, "oil_density_t_per_m3": 0.86},
        "draft",
    ),
    "a type's own mooring": (
        {"fpso": {"mooring_h": 9}, "call_terms": terms("Alfa", mooring_h=2)},
        {"call_terms": terms("Alfa", mooring_h=2.01)},
        "late",
    ),
    "a type's own pumping": (
        {"call_terms": terms("Alfa", transfer_m3_per_h=0, transfer_h=6)},
        {"call_terms": terms("Alfa", transfer_m3_per_h=5_900)},
        "late",
    ),
    "cargoes only": ({"port": {"cargoes_only": False}}, {"port": {"cargoes_only": True}}, "cargoes_only"),
}


@pytest.mark.parametrize(("kept", "broken", "kind"), LIMITS.values(), ids=LIMITS)
def test_each_term_from_both_sides(kept, broken, kind):
    assert audit(tiny(**kept), plan_of()).valid
    assert kinds(audit(tiny(**broken), plan_of())) == {kind}


def test_a_draft_violation_gives_the_draft_and_the_cargo_that_fits():
    scenario = tiny(port={"max_draft_m": 9.5}, tanker=HULL)
    [violation] = audit(scenario, plan_of()).violations
    assert violation.message == (
        "Aframax-1 would arrive at Port with 36,000 m³, at a draft of 10.00 m; "
        "the limit there is 9.5 m, which allows 31,000."
    )
    assert most_on_board_m3(scenario, scenario.tankers[0], scenario.ports[0]) == pytest.approx(31_000)


def test_a_named_cargo_may_go_to_a_port_for_cargoes_only_and_with_its_own_ships():
    def outcome(ships):
        scenario = tiny(
            port={"cargoes_only": True}, tanker={"count": 2}, ships=FLEET, cargoes=[cargo(ships=ships)]
        )
        return audit(scenario, plan_of([NAMED_LIFT, DISCHARGE]))

    assert outcome(["Spare", "Aframax-1"]).valid
    assert [v.message for v in outcome(["Spare"]).violations] == [
        "Aframax-1 may not lift L1, which is for Spare."
    ]


def test_a_type_pays_its_own_fee_and_an_outside_ship_keeps_the_places_terms():
    own = terms("Alfa", call_cost=700, transfer_m3_per_h=36_000)
    scenario = tiny(fpso={"call_cost": 100}, call_terms=own, cargoes=[cargo(outside_cost=1)])
    assert audit(scenario, plan_of([NAMED_LIFT, DISCHARGE])).costs.fees == 700
    lifts = [{"cargo": "L1", "start_h": 44, "volume_m3": 36_000}]
    assert audit(scenario, plan_of([], outside_lifts=lifts)).outside_lifts[0].end_h == 50


def test_mooring_hours_go_by_the_places_own_clock():
    # Mooring begins at hour 42: 18:00 in London, 15:00 in Rio.
    hours, start = {"mooring_from_hour": 6, "mooring_to_hour": 16}, "2027-01-04T00:00:00Z"
    assert audit(tiny(fpso=hours | {"timezone": "America/Sao_Paulo"}, start=start), plan_of()).valid
    assert "mooring_hours" in kinds(audit(tiny(fpso=hours, start=start), plan_of()))


def test_the_studies_see_a_types_terms_as_they_would_the_places_own():
    own = {"mooring_h": 2, "transfer_m3_per_h": 6_000, "call_cost": 900}
    hours = {"mooring_from_hour": 6, "mooring_to_hour": 19}
    plain = tiny(fpso=own | hours)
    others = {"mooring_h": 11, "transfer_m3_per_h": 1_000, "call_cost": 5}
    by_type = tiny(fpso=others | hours, call_terms=terms("Alfa", **own))
    for disturbances in ([], [delay(10)]):
        ours, theirs = (fgsp.whatif(s, plan_of(), disturbances) for s in (by_type, plain))
        assert ours == theirs
    ours, theirs = (fgsp.risk(s, plan_of(), runs=25, workers=1) for s in (by_type, plain))
    assert ours.run_costs == theirs.run_costs
