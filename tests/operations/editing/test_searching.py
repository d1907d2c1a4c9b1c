import threading

import pytest

from fgsp import Disturbance, InputError, Plan
from fgsp.editing import OUTSIDE, Add, Delete, Move, Pin, SetVolume, WorkingPlan
from tests.operations.editing.cases import (
    A_ALFA,
    A_BRAVO,
    A_SECOND_PORT,
    B_ALFA,
    B_PORT,
    QUICK,
    row,
    scenario,
    working,
)

HELD = [Disturbance(kind="delay", target="A", hours=20)]


def test_other_ships_are_ranked_by_what_they_would_cost():
    ranked = working().alternatives(A_BRAVO)
    # The small ship's hire is 200 less for 44 h. B must hurry back for its own lift.
    # An outside ship costs 90,000 in place of 56,000.
    assert [(one.ship, one.extra_cost) for one in ranked] == [
        ("Small-1", -8800),
        ("B", 2000),
        (OUTSIDE, 34_000),
    ]
    assert working().apply(ranked[0].edit).figures == ranked[0].figures


def test_ships_that_cannot_take_it_come_last_with_the_reason():
    ranked = working(small={"capacity_m3": 40_000}).alternatives(A_ALFA)
    assert [(one.ship, one.reason is None) for one in ranked] == [
        ("B", True),
        ("Small-1", False),
        (OUTSIDE, False),
    ]


def test_fix_leaves_a_valid_plan_alone():
    proposal = working().apply(Move(call=A_ALFA, start_h=30)).fix(**QUICK)
    assert (proposal.valid, proposal.changes) == (True, {})


def test_fix_does_not_rework_a_valid_plan_for_a_preference():
    off_nominal = working(keep_nominal=True, cargo={"volume_m3": 62_000})
    proposal = off_nominal.apply(Move(call=A_ALFA, start_h=30)).fix(**QUICK)
    assert (proposal.valid, proposal.changes) == (True, {})


def test_fix_makes_another_ship_give_way_without_a_search():
    clash = working().apply(Move(call=A_SECOND_PORT, start_h=158))  # B is due there at 162
    assert [(fault.kind, fault.call) for fault in clash.faults] == [("berth", B_PORT)]
    seen = []
    proposal = clash.fix(on_progress=seen.append, **QUICK)
    assert (proposal.valid, list(proposal.changes)) == (True, [B_PORT])
    assert proposal.working.calls[B_PORT].call.start_h == 168
    assert seen[-1].plan.ships == proposal.working.plan.ships
    assert "searching" not in {progress.phase for progress in seen}


def test_fix_keeps_the_edit_and_saves_the_oil():
    edited = working().apply(SetVolume(call=A_ALFA, volume_m3=20_000))  # Alfa is now full again at hour 100
    assert not edited.outcome.valid
    proposal = edited.fix(**QUICK)
    assert proposal.valid
    assert proposal.working.calls[A_ALFA].call.volume_m3 == 20_000


def test_fix_says_why_an_edit_cannot_be_kept():
    proposal = working().apply(Move(call=A_ALFA, start_h=5)).fix(**QUICK)
    assert not proposal.valid
    assert "could start at hour 10.0 at the soonest" in proposal.reasons[0]


def test_fix_leaves_the_past():
    before = working(now_h=90)
    proposal = before.apply(Delete(call=B_ALFA)).fix(**QUICK)
    assert proposal.valid
    assert row(proposal.working, "A")[:2] == row(before, "A")[:2]
    assert proposal.working.now_h == 90


def test_optimise_keeps_pins_but_not_edits():
    wasteful = working().apply(
        Pin(call=A_ALFA), Add(ship="Small-1", fpso="Bravo", start_h=200, volume_m3=5000)
    )
    proposal = wasteful.optimise(**QUICK)
    assert proposal.valid
    assert proposal.working.figures.cost <= 168_000
    pinned = proposal.working.calls[A_ALFA]
    assert (pinned.ship, pinned.call.start_h, pinned.call.volume_m3) == ("A", 44, 60_000)
    assert pinned.call.pinned


def test_optimise_makes_a_first_plan_and_the_cargo_keeps_its_id():
    empty = WorkingPlan.of(scenario(), Plan(ships=()))
    proposal = empty.optimise(**QUICK)
    assert proposal.valid
    assert proposal.working.calls[empty.tray[0].id].call.cargo == "C1"


@pytest.mark.parametrize("search", ["fix", "optimise"])
def test_a_search_can_be_cancelled(search):
    cancel = threading.Event()
    cancel.set()
    edited = working().apply(Pin(call=A_ALFA), Delete(call=B_ALFA))
    assert getattr(edited, search)(cancel=cancel, workers=1, time_limit_s=600).stopped == "interrupted"


def test_a_whatif_shows_its_causes_and_a_replan_recovers():
    before = working()
    [chain] = before.whatif(HELD).chains  # A starts at 64, and Alfa is full at 60
    assert (chain.place, chain.volume_m3, chain.steps[0]) == (
        "Alfa",
        2000,
        "A is held for 20.0 h from hour 30.0.",
    )
    proposal = before.replan(HELD, at_h=30, **QUICK)
    assert (proposal.valid, proposal.working.figures.lost_production_m3) == (True, 0)
    assert proposal.working.now_h == 30
    with pytest.raises(InputError, match="before the present"):
        proposal.working.replan([], at_h=10)


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        (Move(call=A_BRAVO, start_h=135), "after its laycan ends"),
        (Move(call=B_ALFA, start_h=155), "Alfa closed"),
        (Move(call=A_ALFA, start_h=46), "outside the mooring hours of Alfa"),
        (SetVolume(call=A_BRAVO, volume_m3=50_000), "which is 60,000 ± 5%"),
    ],
)
def test_fix_offers_the_nearest_valid_plan_when_the_edit_itself_breaks_a_rule(edit, reason):
    daylight = {"mooring_from_hour": 0, "mooring_to_hour": 18}
    edited = working(alfa={"closed": [{"from_h": 150, "to_h": 160}]} | daylight).apply(edit)
    proposal = edited.fix(**QUICK)
    assert not proposal.valid
    assert [reason in text for text in proposal.reasons] == [True]
    assert proposal.working.outcome.valid
