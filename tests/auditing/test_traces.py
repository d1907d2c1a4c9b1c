"""Whole event logs of the simulator, worked out on paper."""

from math import inf

import pytest

from sim.events import Cause, Lot
from sim.replay import replay
from sim.timeline import Interval, Timeline
from sim.world import Call, Place, Ship, Storage, Stretch, World


def rate(m3_per_h):
    return Timeline([Interval(0, inf, m3_per_h)])


def stops(kind, *periods):
    return Timeline(Interval(from_h, to_h, 0, Cause(kind)) for from_h, to_h in periods)


def field(stock=500, production=10, capacity=1000, **more):
    return Place("F", True, 1, (Storage(capacity, 0, stock, rate(production), 100),), **more)


def call(place, depart_h, moor_h, sail_h, m3, h_per_m3=0):
    return Call(place, (Stretch(depart_h, sail_h),), moor_h, m3, {Lot(): m3}, 0, h_per_m3, 1)


def ship(name="A", sail_h=5, moor_h=5, m3=400, place="F", cargo_m3=0, **more):
    """Pumps 100 m³ an hour."""
    hold = {Lot(): cargo_m3} if cargo_m3 else {}
    return Ship(name, 2000, (call(place, 0, moor_h, sail_h, m3, 0.01),), 0, hold, bool(hold), **more)


def trace(place, *ships):
    events, _ = replay(World((place,), ships, 100))
    return [
        (e.ship, e.kind, round(e.from_h, 6), round(e.to_h, 6), *(e.cause[:1] if e.cause else ()))
        for e in events
    ]


def starts(place, *ships):
    return {name: from_h for name, kind, from_h, *_ in trace(place, *ships) if kind == "pump"}


def test_an_early_ship_waits_for_its_planned_mooring():
    assert trace(field(), ship(moor_h=8)) == [
        ("A", "sail", 0, 5),
        ("A", "wait", 5, 8, "schedule"),
        ("A", "moor", 8, 9),
        ("A", "pump", 9, 13),
    ]


def test_a_queue_records_who_had_the_berth():
    events, _ = replay(
        World((field(),), (ship("A", m3=100), ship("B", 6, m3=100), ship("C", 6.5, m3=100)), 100)
    )
    assert [(e.ship, e.from_h, e.to_h, e.cause.ship) for e in events if e.kind == "wait"] == [
        ("B", 6, 7, "A"),
        ("C", 6.5, 7, "A"),
        ("C", 7, 9, "B"),
    ]


def test_an_early_ship_is_not_ready_before_its_hour():
    assert starts(field(), ship("A", 1, 8, 100), ship("B", 7, 2, 100)) == {"B": 8, "A": 10}


def test_ties_go_by_planned_start_and_then_by_name():
    ships = ship("C", 5, 4, 100), ship("B", 5 - 1e-9, 5, 100), ship("A", 5, 5, 100)
    assert starts(field(), *ships) == starts(field(), *ships[::-1]) == {"C": 6, "A": 8, "B": 10}


@pytest.mark.parametrize("names", ["AB", "BA"])
def test_a_ship_leaves_just_as_another_arrives(names):
    log = trace(field(), ship(names[0], m3=100), ship(names[1], 7, 7, 100))
    assert "wait" not in {kind for _, kind, *_ in log}


def test_a_hold_at_sea_and_a_slow_spell():
    pace = Timeline([Interval(1, 3, 0, Cause("delay")), Interval(2, 7, 0.5, Cause("slow"))])
    assert trace(field(), ship(under_way=pace)) == [
        ("A", "sail", 0, 1),
        ("A", "wait", 1, 2, "delay"),
        ("A", "wait", 2, 3, "delay"),
        ("A", "sail", 3, 7, "slow"),
        ("A", "sail", 7, 9),
        ("A", "moor", 9, 10),
        ("A", "pump", 10, 14),
    ]


def test_a_ship_waits_out_closures_that_its_stay_would_run_into():
    assert trace(field(closed=stops("closed", (9, 12), (11, 15), (19, 20), (25, 30))), ship())[1:] == [
        ("A", "wait", 5, 12, "closed"),
        ("A", "wait", 12, 15, "closed"),
        ("A", "wait", 15, 20, "closed"),
        ("A", "moor", 20, 21),
        ("A", "pump", 21, 25),
    ]


def test_weather_bars_connecting_and_pauses_pumping():
    place = field(rough=stops("weather", (4, 6), (8, 12)), pumping=stops("weather", (9, 12)))
    assert trace(place, ship())[1:] == [
        ("A", "wait", 5, 6, "weather"),
        ("A", "moor", 6, 7),
        ("A", "pump", 7, 9),
        ("A", "wait", 9, 12, "weather"),
        ("A", "pump", 12, 14),
    ]


def test_a_ship_waits_until_its_lift_can_run_without_a_pause():
    # 200 + 10 t reaches 400 at hour 20, which is when pumping may end.
    assert trace(field(stock=200), ship())[1:] == [
        ("A", "wait", 5, 15, "stock"),
        ("A", "moor", 15, 16),
        ("A", "pump", 16, 20),
    ]


@pytest.mark.parametrize(
    ("place", "moved_m3"),
    [(field(stock=300, production=0), 300), (field(stock=210, capacity=300), 300)],
    ids=["no production", "tank too small"],
)
def test_where_the_oil_never_comes_it_moves_what_it_can(place, moved_m3):
    *_, pump, short = replay(World((place,), (ship(),), 100)).events
    assert (pump.from_h, short.kind, short.cause.kind) == (6, "short", "stock")
    assert (pump.volume_m3, short.volume_m3) == pytest.approx((moved_m3, 400 - moved_m3))


def test_simultaneous_discharges_share_the_room():
    # A leaves 200 m³ of room at hour 10. With 10 m³/h used, B's 400 fit by hour 30.
    port = Place("P", False, 2, (Storage(1000, 0, 500, rate(10), 100),))
    laden = {"place": "P", "cargo_m3": 400}
    assert starts(port, ship("A", **laden), ship("B", **laden)) == {"A": 6, "B": 26}
    assert starts(port, ship("A", **laden), ship("B", m3=200, **laden)) == {"A": 6, "B": 6}


def test_a_ship_that_waits_for_room_does_not_block_the_berth():
    port = Place("P", False, 1, (Storage(1000, 0, 800, rate(10), 100),))
    ships = ship("A", place="P", cargo_m3=400), ship("B", 6, m3=100, place="P", cargo_m3=100)
    assert starts(port, *ships) == {"B": 7, "A": 26}


def test_a_replay_ends_when_a_place_never_opens():
    assert trace(field(closed=stops("closed", (0, inf))), ship())[1:] == [
        ("A", "wait", 5, 100, "closed"),
        ("A", "stranded", 100, 100, "closed"),
    ]


def test_crossings_are_exact_and_the_stock_runs_on_after_the_watch():
    instant = Ship("A", 2000, (call("F", 0, 59, 5, 300), call("F", 60, 109, 0, 50)), 0, {})
    tank = replay(World((field(),), (instant,), 100)).tanks["F", None]
    assert tank.stock() == [
        *[(0, 500), (50, 1000), (60, 1000), (60, 700)],
        *[(90, 1000), (100, 1000), (110, 1100), (110, 1050)],
    ]
    assert tank.losses() == [(50, 60, 100), (90, 100, 100)]


def test_ctrl_c_inside_a_ships_process_ends_the_replay(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("sim.voyages.after_transfer", interrupted)
    with pytest.raises(KeyboardInterrupt):
        trace(field(), ship())
