from fgsp.editing import Delete, Move, SetVolume, WorkingPlan
from tests.operations.editing.cases import A_ALFA, A_BRAVO, B_ALFA, plan_of, scenario, voyage, working


def causes(state):
    return [
        (fault.kind, fault.call, sorted({effect.kind for effect in fault.effects})) for fault in state.faults
    ]


def test_a_delay_that_passes_from_ship_to_ship_is_one_fault():
    # A's first lift is 10 h late and its discharge meets B's, which then makes B late for its next lift.
    calls = {"A": voyage("Alfa", 44), "B": voyage("Bravo", 55, 5000) + voyage("Alfa", 99, 5000)}
    closed = {"closed": [{"from_h": 40, "to_h": 52}]}
    state = WorkingPlan.of(scenario(alfa=closed, cargoes=[], horizon_h=150), plan_of(**calls))
    assert causes(state) == [("closed", A_ALFA, ["berth", "late"])]
    assert {effect.ship for effect in state.faults[0].effects} == {"A", "B"}


def test_a_shut_in_is_the_effect_of_a_late_call():
    state = working(alfa={"closed": [{"from_h": 40, "to_h": 62}]})
    assert [(kind, call) for kind, call, _ in causes(state)] == [("closed", A_ALFA)]
    assert "shut_in" in causes(state)[0][2]


def test_a_shut_in_that_was_planned_points_at_the_lift():
    assert causes(working().apply(Move(call=B_ALFA, start_h=190))) == [("shut_in", B_ALFA, [])]


def test_a_missing_lift_is_one_fault_however_often_the_tank_fills():
    state = working(alfa={"capacity_m3": 95_000}, horizon_h=280).apply(Delete(call=A_ALFA))
    assert causes(state) == [("shut_in", B_ALFA, ["shut_in"])]


def test_a_cargo_that_is_not_lifted_points_at_the_tray_and_explains_the_shut_in():
    state = working(bravo={"production_m3_per_h": 250}).apply(Delete(call=A_BRAVO))
    assert causes(state) == [("not_lifted", A_BRAVO, ["shut_in"])]


def test_two_mistakes_are_two_faults():
    state = working().apply(SetVolume(call=A_BRAVO, volume_m3=50_000), Move(call=B_ALFA, start_h=190))
    assert causes(state) == [("cargo", A_BRAVO, []), ("shut_in", B_ALFA, [])]


def test_a_priced_loss_is_a_cost_and_no_fault():
    state = working(alfa={"shut_in_cost_per_m3": 2}).apply(Move(call=B_ALFA, start_h=190))
    assert (state.faults, state.figures.cost) == ((), 168_000 + 2 * 5000)
    assert state.plan.losses[0].volume_m3 == 5000


def test_a_wait_at_two_berths_is_traced_to_whichever_holder_is_late():
    # A is 6 h late into the berth that C has booked after it. B, in the other, is on time and leaves first.
    calls = {"A": voyage("Alfa", 44), "B": voyage("Bravo", 47, 5000), "C": voyage("Bravo", 54, 5000)}
    ships = [{"name": name, "tanker": "Aframax"} for name in calls]
    changes = {
        "alfa": {"closed": [{"from_h": 40, "to_h": 48}]},
        "bravo": {"berths": 2},
        "port": {"berths": 2},
    }
    state = WorkingPlan.of(scenario(ships=ships, cargoes=[], horizon_h=150, **changes), plan_of(**calls))
    assert causes(state) == [("closed", A_ALFA, ["berth", "late"])]
