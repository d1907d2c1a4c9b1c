import pickle
import random
from pathlib import Path

import pytest

from fgsp import InputError, Plan, audit, load_example
from fgsp.editing import OUTSIDE, Add, Delete, Move, Pin, SetPort, SetVolume, ToTray, WorkingPlan, parse_edit
from tests.operations.editing.cases import (
    A_ALFA,
    A_BRAVO,
    A_FIRST_PORT,
    A_SECOND_PORT,
    B_ALFA,
    B_PORT,
    PLAN,
    plan_of,
    row,
    scenario,
    starts,
    voyage,
    working,
)


def test_it_opens_with_the_audit_and_a_row_for_every_ship():
    opened = working()
    assert (opened.figures.valid, opened.figures.cost, opened.figures.least_margin_h) == (True, 168_000, 16)
    assert opened.ships == {"A": "Aframax", "B": "Aframax", "Small-1": "Small"}
    assert repr(opened) == "<WorkingPlan: valid, 6 calls, cost 168,000>"


def test_a_lift_takes_its_discharge_along_and_the_old_plan_stands():
    before = working()
    after = before.apply(Move(call=A_ALFA, start_h=30))
    assert starts(after, "A") == [(A_ALFA, 30), (A_FIRST_PORT, 52), (A_BRAVO, 100), (A_SECOND_PORT, 122)]
    assert (after.plan.status, after.plan.cost) == ("feasible", 168_000)
    assert list(after.changes_from(before)) == [A_ALFA, A_FIRST_PORT]
    assert before.plan.ships == PLAN.ships


def test_the_ship_hurries_to_keep_its_next_lift():
    after = working().apply(Move(call=A_ALFA, start_h=60))  # 40 h before the next lift; 44 at 10 knots
    assert after.outcome.valid
    assert after.calls[A_BRAVO].call.start_h == 100
    assert 15 in {after.calls[id_].call.knots for id_ in (A_FIRST_PORT, A_BRAVO)}


def test_later_voyages_follow_unless_they_are_pinned():
    roomy = working(alfa={"capacity_m3": 200_000})
    late = Move(call=A_ALFA, start_h=70)  # a round trip takes 36 h at 15 knots
    assert starts(roomy.apply(late), "A")[2:] == [(A_BRAVO, 106), (A_SECOND_PORT, 128)]
    pinned = roomy.apply(Pin(call=A_BRAVO), late)
    assert pinned.calls[A_BRAVO].call.start_h == 100
    assert [(fault.kind, fault.call) for fault in pinned.faults] == [("late", A_BRAVO)]


def test_a_lift_that_passes_another_changes_the_order():
    after = working(alfa={"capacity_m3": 300_000}).apply(Move(call=A_ALFA, start_h=190))
    assert starts(after, "A") == [(A_BRAVO, 100), (A_SECOND_PORT, 122), (A_ALFA, 190), (A_FIRST_PORT, 212)]


def test_a_voyage_keeps_its_ids_on_another_ship():
    after = working().apply(Move(call=A_ALFA, ship="B"))
    assert starts(after, "B") == [(A_ALFA, 44), (A_FIRST_PORT, 66), (B_ALFA, 140), (B_PORT, 162)]
    assert after.outcome.valid


def test_a_cargo_uses_its_tolerance_to_fit_a_smaller_ship_and_a_new_spare_appears():
    after = working().apply(Move(call=A_BRAVO, ship="Small-1"))
    assert [volume for *_, volume in row(after, "Small-1")] == [58_000, 58_000]
    assert "Small-2" in after.ships


def test_a_small_lift_joins_a_voyage_that_has_room():
    after = working().apply(Add(ship="B", fpso="Bravo", start_h=170, volume_m3=10_000))
    assert [(place, m3) for _, place, _, _, m3 in row(after, "B")] == [
        ("Alfa", 60_000),
        ("Bravo", 10_000),
        ("Port", 70_000),
    ]
    assert after.outcome.valid


def test_the_edited_ship_gives_way_at_a_berth_if_it_has_time():
    after = working(cargo={"to_h": 200}).apply(
        Move(call=A_BRAVO, start_h=136)
    )  # B holds Port from 160 to 170
    assert starts(after, "A")[-1] == (A_SECOND_PORT, 172)
    assert after.outcome.valid
    assert row(after, "B") == row(working(), "B")


def test_call_terms_set_the_hours():
    terms = [{"place": "Port", "tanker": "Small", "mooring_h": 5}]
    after = working(call_terms=terms).apply(Move(call=A_BRAVO, ship="Small-1"))
    assert starts(after, "Small-1") == [(A_BRAVO, 100), (A_SECOND_PORT, 125)]


def test_a_discharge_follows_the_volume_and_the_port():
    after = working().apply(SetVolume(call=B_ALFA, volume_m3=70_000), SetPort(call=B_ALFA, port="Far"))
    assert row(after, "B")[1] == (B_PORT, "Far", 168, 10, 70_000)


def test_a_new_lift_takes_the_oil_that_is_there():
    after = working().apply(Add(ship="B", fpso="Alfa", start_h=220))  # 70,000 + 110,000 - 120,000
    assert row(after, "B")[2:] == [("c7", "Alfa", 220, 10, 60_000), ("c8", "Port", 242, 10, 60_000)]
    again = after.apply(Delete(call="c7"), Add(ship="B", fpso="Alfa", start_h=220))
    assert [id_ for id_, _ in starts(again, "B")[2:]] == ["c9", "c10"]


def test_the_tray_leaves_a_cargo_to_an_outside_ship_and_gives_it_back():
    outside = working().apply(ToTray(call=A_BRAVO))
    assert [(item.id, item.outside) for item in outside.tray] == [(A_BRAVO, True)]
    assert outside.figures.cost == 168_000 - 56_000 + 90_000
    back = outside.apply(Move(call=A_BRAVO, ship="A"))
    assert (back.tray, back.figures.cost, back.calls[A_BRAVO].ship) == ((), 168_000, "A")


def test_other_lifts_wait_in_the_tray_unplanned():
    after = working().apply(ToTray(call=B_ALFA), Delete(call=A_BRAVO))
    assert [(item.id, item.cargo, item.outside) for item in after.tray] == [
        (A_BRAVO, "C1", False),
        (B_ALFA, None, False),
    ]
    assert after.apply(Move(call=B_ALFA, ship="B"), Add(ship="A", cargo="C1", start_h=100)).outcome.valid


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"small": {"barred": ["Bravo"]}}, "is barred from Bravo"),
        ({"small": {"capacity_m3": 50_000}}, "it holds 50,000"),
        ({"cargo": {"tankers": ["Aframax"]}}, "needs the type Aframax"),
        ({"cargo": {"ships": ["A", "B"]}}, "may not lift C1"),
        ({"call_terms": [{"place": "Bravo", "tanker": "Small", "max_cargo_m3": 40_000}]}, "most allowed"),
        ({"small": {"barred": ["Port", "Far"]}}, "is barred from Port"),
    ],
)
def test_a_ship_that_cannot_take_a_lift_says_why(changes, reason):
    before = working(**changes)
    refusals = before.ships_for(A_BRAVO)
    assert reason in refusals.pop("Small-1")
    assert refusals == {"A": None, "B": None, OUTSIDE: None}
    with pytest.raises(InputError, match=reason):
        before.apply(Move(call=A_BRAVO, ship="Small-1"))


@pytest.mark.parametrize(
    ("away", "reason"),
    [
        ({"off_hire": [{"from_h": 90, "to_h": 110}]}, "Small-1 is off hire from hour 90"),
        ({"available_h": 110}, "Small-1 is not free until hour 110"),
    ],
)
def test_a_ship_that_is_away_takes_a_lift_only_at_another_hour(away, reason):
    before = working(small=away)
    assert before.ships_for(A_BRAVO)["Small-1"] is None
    assert before.ships_for(A_BRAVO, start_h=125)["Small-1"] is None
    assert reason in before.ships_for(A_BRAVO, start_h=100)["Small-1"]
    with pytest.raises(InputError, match=reason):
        before.apply(Move(call=A_BRAVO, ship="Small-1", start_h=100))
    with pytest.raises(InputError, match=reason):
        before.apply(Add(ship="Small-1", fpso="Alfa", start_h=100))
    assert before.apply(Move(call=A_BRAVO, ship="Small-1", start_h=125)).outcome.valid


def test_a_ship_that_is_barred_from_the_port_uses_another():
    after = working(small={"barred": ["Port"]}).apply(Move(call=A_BRAVO, ship="Small-1"))
    assert after.calls[A_SECOND_PORT].call.place == "Far"
    assert after.outcome.valid


def test_a_port_that_cannot_take_a_discharge_says_why():
    before = working(far={"cargoes_only": True})
    assert before.ports_for(A_BRAVO) == {"Port": None, "Far": None}
    assert "named cargoes only" in before.ports_for(B_PORT)["Far"]


def test_what_has_happened_cannot_move():
    before = working(now_h=90)  # A has made its first voyage, and left for Bravo at 86
    assert [id_ for id_, planned in before.calls.items() if planned.locked] == [A_ALFA, A_FIRST_PORT]
    for edit, reason in [
        (Move(call=A_ALFA, start_h=95), "before the present"),
        (SetVolume(call=A_FIRST_PORT, volume_m3=1), "before the present"),
        (Move(call=B_ALFA, start_h=80), "before the present"),
        (Move(call=A_BRAVO, ship="B"), "on its way to Bravo"),
    ]:
        with pytest.raises(InputError, match=reason):
            before.apply(edit)
    later = before.apply(Move(call=A_BRAVO, start_h=105))
    assert (later.calls[A_BRAVO].call.depart_h, later.plan.at_h) == (86, 90)


def test_no_ship_leaves_before_the_present():
    after = working(now_h=90).apply(Move(call=B_ALFA, start_h=100))
    call = after.calls[B_ALFA].call
    assert (call.depart_h, call.knots) == (90, 15)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (Move(call="c99", start_h=1), "no call with the id 'c99'"),
        (Move(call=A_ALFA, ship="Smal-1"), "Did you mean 'Small-1'"),
        (Move(call=A_ALFA, ship=OUTSIDE), "Only a named cargo"),
        (Move(call=B_PORT, ship="A"), "Move its lift instead"),
        (Move(call=A_ALFA, start_h=1e8), "over a year after the horizon"),
        (Delete(call=B_PORT), "must go ashore"),
        (SetPort(call=B_PORT, port="Alfa"), "no port 'Alfa'"),
        (Add(ship="A", start_h=5), "needs an FPSO or a cargo"),
        (Add(ship="A", start_h=5, cargo="C1"), "in the plan already"),
        ({"kind": "delete", "call": A_ALFA}, "parse_edit"),
    ],
)
def test_a_bad_edit_gets_a_plain_message(edit, message):
    with pytest.raises(InputError, match=message):
        working().apply(edit)


def test_a_pinned_call_must_be_unpinned_first():
    pinned = working().apply(Pin(call=B_ALFA))
    with pytest.raises(InputError, match="Unpin it first"):
        pinned.apply(Delete(call=B_ALFA))
    assert B_ALFA not in pinned.apply(Pin(call=B_ALFA, pinned=False), Delete(call=B_ALFA)).calls


def test_single_visit_opens_but_cannot_be_edited():
    opened = WorkingPlan.of(load_example("table1-10"), Plan(ships=()))
    with pytest.raises(InputError, match="continuous rules"):
        opened.apply(Delete(call="c1"))


def test_edits_are_read_from_json():
    edit = Move(call=A_ALFA, start_h=30)
    assert parse_edit(edit.model_dump_json()) == parse_edit(edit.model_dump()) == edit
    for text, message in [
        ('{"kind": "volume", "call": "c1", "volume_m3": -1}', "volume_m3: must be more than 0"),
        ('{"kind": "swap"}', "needs a kind"),
        ("[", "edit: "),
    ]:
        with pytest.raises(InputError, match=message):
            parse_edit(text)


def test_a_saved_working_plan_opens():
    saved = WorkingPlan.from_json(scenario(), (Path(__file__).parent / "working-plan.json").read_text())
    assert starts(saved, "A")[:2] == [(A_ALFA, 30), (A_FIRST_PORT, 52)]
    assert saved.calls[A_ALFA].edited
    assert [item.id for item in saved.tray] == [B_ALFA]


@pytest.mark.parametrize("text", ["", "{}", working().to_json().replace('"c2"', '"c1"')])
def test_a_damaged_working_plan_is_refused(text):
    with pytest.raises(InputError, match="damaged"):
        WorkingPlan.from_json(scenario(), text)


def test_ids_outlast_another_plan_and_a_changed_scenario():
    other = plan_of(B=voyage("Alfa", 40) + voyage("Bravo", 110, cargo="C1") + voyage("Alfa", 160))
    adopted = working().adopt(other, scenario(cargoes=[]))
    assert [id_ for id_, _ in starts(adopted, "B")[::2]] == [A_ALFA, A_BRAVO, B_ALFA]
    assert adopted.calls[A_BRAVO].call.cargo is None
    assert "A" in adopted.ships


def random_edit(draw, state):
    call = draw.choice([*state.calls, *(item.id for item in state.tray)])
    ship, hour = draw.choice([*state.ships, OUTSIDE]), draw.uniform(0, 240)
    return draw.choice(
        [
            Move(call=call, start_h=hour),
            Move(call=call, start_h=hour, ship=ship),
            ToTray(call=call),
            SetVolume(call=call, volume_m3=draw.uniform(1, 70_000)),
            SetPort(call=call, port=draw.choice(["Port", "Far"])),
            Add(ship=ship, start_h=hour, fpso=draw.choice(["Alfa", "Bravo"])),
            Delete(call=call),
            Pin(call=call),
        ]
    )


@pytest.mark.parametrize("seed", range(6))
def test_any_run_of_edits_keeps_the_promises(seed):
    draw, state, applied = random.Random(seed), working(now_h=60 * (seed % 2)), 0
    for _ in range(30):
        edit = random_edit(draw, state)
        try:
            new = state.apply(edit)
        except InputError:
            continue
        subject = state.calls.get(getattr(edit, "call", None))
        touched = {getattr(edit, "ship", None), subject and subject.ship}
        for id_, old in state.calls.items():
            if old is not subject and (old.locked or old.call.pinned or old.ship not in touched):
                assert (new.calls[id_].ship, new.calls[id_].call.start_h) == (old.ship, old.call.start_h)
            if old is not subject and old.lifts:
                assert new.calls[id_].call.volume_m3 == old.call.volume_m3
        assert new.outcome == audit(new.scenario, new.plan)
        assert sum(1 + len(fault.effects) for fault in new.faults) == len(new.outcome.violations)
        assert WorkingPlan.from_json(new.scenario, new.to_json()) == pickle.loads(pickle.dumps(new)) == new
        state, applied = new, applied + 1
    assert applied >= 5


def test_displaced_calls_return_when_the_lift_is_moved_back():
    before = working(alfa={"capacity_m3": 200_000})
    after = before.apply(Move(call=A_ALFA, start_h=75), Move(call=A_ALFA, start_h=44))
    assert after.plan.ships == before.plan.ships


def test_the_next_voyage_leaves_just_in_time_from_its_new_port():
    far = working().apply(SetPort(call=A_ALFA, port="Far"), Move(call=A_BRAVO, start_h=120))
    near = far.apply(SetPort(call=A_ALFA, port="Port"))
    assert near.calls[A_BRAVO].call.depart_h == 106
    assert near.figures.cost == 168_000


def test_a_lift_shrinks_to_fill_a_smaller_ship_unless_its_volume_was_set():
    assert working().apply(Move(call=B_ALFA, ship="Small-1")).calls[B_ALFA].call.volume_m3 == 58_000
    typed = working().apply(SetVolume(call=B_ALFA, volume_m3=60_000))
    assert "it holds 58,000" in typed.ships_for(B_ALFA)["Small-1"]


def test_a_new_lift_leaves_later_lifts_their_oil():
    after = working().apply(Add(ship="Small-1", fpso="Alfa", start_h=100))  # 24,000 are left after B's lift
    assert row(after, "Small-1")[0][-1] == 24_000
    assert after.outcome.valid


def test_a_lift_does_not_join_a_voyage_that_would_be_too_deep_for_its_port():
    after = working(port={"max_cargo_m3": 65_000}).apply(
        Add(ship="B", fpso="Bravo", start_h=190, volume_m3=10_000)
    )
    assert [place for _, place, *_ in row(after, "B")] == ["Alfa", "Port", "Bravo", "Port"]
    assert after.outcome.valid
