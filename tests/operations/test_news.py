"""Events in the morning's news. On `tiny`, Alfa holds 76,000 m³ and makes 500 an hour; the lift is at 44."""

from pathlib import Path

import pytest

from fgsp import Actual, InputError, audit, load_actuals, roll, save_actuals
from fgsp._model.actual import FIELDS_BY_KIND
from fgsp._operations.news.intake import read_news
from fgsp._operations.revising.cargo_changes import namings
from tests.operations.cases import CALLS, PLAN, plan_of, rolled, tiny

CARGO = {"name": "L1", "fpso": "Alfa", "volume_m3": 36_000, "from_h": 40, "to_h": 46}
NAMED = plan_of(CALLS[0] | {"cargo": "L1"}, CALLS[1])
TANK = {"capacity_m3": 200_000, "stock_m3": 100_000, "consumption_m3_per_h": 100}
SAMPLE = Path(__file__).parent / "news.csv"


def state(scenario, plan, to_h, *rows):
    return rolled(scenario, plan, to_h, *rows, new_plan=False)


def spans(periods):
    return [(period.from_h, period.to_h) for period in periods]


def trip(**hours):
    return {"kind": "production", "target": "Alfa", "production_m3_per_h": 0} | hours


def test_a_trip_in_the_night_lowers_the_stock_and_lasts_to_its_end():
    alfa = state(tiny(), PLAN, 10, trip(from_h=4, to_h=16)).scenario.fpsos[0]
    assert alfa.stock_m3 == 78_000
    assert alfa.rate_steps() == [(0, 0), (6, 500)]


def test_an_untouched_sheet_does_not_undo_an_event():
    sheet = [row.model_dump(exclude_none=True) for row in state(tiny(), PLAN, 36).expected]
    events = trip(from_h=30), {"kind": "slow", "target": "Aframax-1", "percent": 50, "from_h": 30}
    with_sheet = state(tiny(), PLAN, 36, *sheet, *events)
    assert with_sheet.scenario == state(tiny(), PLAN, 36, *events).scenario
    assert with_sheet.scenario.fpsos[0].stock_m3 == 91_000


def test_an_eta_given_under_at_binds_beside_an_event():
    result = state(tiny(), PLAN, 36, trip(), {"kind": "eta", "target": "Aframax-1", "at_h": 50})
    assert result.scenario.ships[0].reported_eta_h == 14


def test_a_reading_overrules_the_trip_s_arithmetic():
    reading = {"kind": "stock", "target": "Alfa", "volume_m3": 79_000}
    assert state(tiny(), PLAN, 10, trip(from_h=4), reading).scenario.fpsos[0].stock_m3 == 79_000


def test_a_restart_ends_the_trip_and_keeps_a_later_shutdown():
    stops = [{"from_h": a, "to_h": b, "production_m3_per_h": 0} for a, b in ((0, 30), (60, 70))]
    restart = trip(production_m3_per_h=400)
    alfa = state(tiny(fpso={"production_changes": stops}), plan_of(), 10, restart).scenario.fpsos[0]
    assert alfa.rate_steps() == [(0, 400), (50, 0), (60, 400)]


def test_a_trip_overrules_a_change_that_was_planned_within_it():
    half = [{"from_h": 20, "to_h": 40, "production_m3_per_h": 250}]
    alfa = state(tiny(fpso={"production_changes": half}), plan_of(), 10, trip(to_h=30)).scenario.fpsos[0]
    assert alfa.rate_steps() == [(0, 0), (20, 250), (30, 500)]


def test_consumption_changes_from_now():
    row = {"kind": "consumption", "target": "port", "consumption_m3_per_h": 300}
    port = state(tiny(port=TANK), PLAN, 10, row).scenario.ports[0]
    assert (port.stock_m3, port.rate_steps()) == (99_000, [(0, 300)])


def test_a_closure_brings_the_lift_forward():
    result = rolled(tiny(), PLAN, 6, {"kind": "closed", "target": "Alfa", "from_h": 42, "to_h": 70})
    assert spans(result.scenario.fpsos[0].closed) == [(36, 64)]
    assert result.outcome.valid and result.outcome.calls[0].end_h <= 36.001


def test_a_closure_in_the_night_has_kept_the_ship_waiting():
    result = state(tiny(), PLAN, 46, {"kind": "closed", "target": "Alfa", "from_h": 40, "to_h": 47})
    assert (result.elapsed.lifted_m3, result.scenario.fpsos[0].stock_m3) == (0, 99_000)


@pytest.mark.parametrize(
    ("hours", "left"),
    [
        ({}, [(80, 90)]),
        ({"from_h": 20}, [(0, 10), (80, 90)]),
        ({"from_h": 15, "to_h": 20}, [(0, 5), (10, 20), (80, 90)]),
        ({"from_h": 90}, [(0, 20)]),
        ({"to_h": 95}, [(85, 90)]),
    ],
)
def test_a_closure_or_off_hire_can_be_shortened_or_called_off(hours, left):
    known = [{"from_h": 5, "to_h": 30}, {"from_h": 90, "to_h": 100}]
    scenario = tiny(fpso={"closed": known}, tanker={"off_hire": known})
    rows = {"kind": "open", "target": "Alfa"} | hours, {"kind": "on_hire", "target": "Aframax-1"} | hours
    after = state(scenario, PLAN, 10, *rows).scenario
    assert spans(after.fpsos[0].closed) == left
    assert spans(after.particulars(after.tankers[0], "Aframax-1").off_hire) == left


def test_an_early_opening_saves_the_oil_that_the_closure_would_have_cost():
    closed = rolled(tiny(), PLAN, 2, {"kind": "closed", "target": "Alfa", "to_h": 70})
    assert closed.outcome.lost_production_m3 > 0
    opened = rolled(closed.scenario, closed.plan, 2, {"kind": "open", "target": "Alfa"})
    assert opened.outcome.valid
    assert opened.outcome.lost_production_m3 == 0


def test_a_row_that_leaves_a_closure_as_it_was_gets_a_note():
    scenario = tiny(fpso={"closed": [{"from_h": 5, "to_h": 30}]})
    rows = {"kind": "closed", "target": "Alfa", "to_h": 20}, {"kind": "on_hire", "target": "Aframax-1"}
    result = state(scenario, PLAN, 10, *rows)
    assert spans(result.scenario.fpsos[0].closed) == [(0, 20)]
    assert "add an 'open' row" in result.notes[0]
    assert "was not off hire at hour 10.0" in result.notes[1]


def test_a_ship_alongside_finishes_its_call():
    result = state(tiny(), PLAN, 46, {"kind": "closed", "target": "Alfa", "to_h": 70})
    assert result.elapsed.lifted_m3 == 36_000
    assert any("Aframax-1 is alongside when Alfa closes" in note for note in result.notes)


def test_an_idle_ship_goes_off_hire_at_once_and_another_lifts():
    row = {"kind": "off_hire", "target": "Aframax-1", "to_h": 100}
    result = rolled(tiny(tanker={"count": 2}), PLAN, 6, row)
    assert spans(result.scenario.ships[0].off_hire) == [(0, 94)]
    assert result.outcome.valid and result.outcome.calls[0].ship == "Aframax-2"


def test_a_ship_on_a_voyage_goes_off_hire_after_it():
    result = rolled(tiny(), PLAN, 36, {"kind": "off_hire", "target": "Aframax-1", "to_h": 100})
    [(from_h, to_h)] = spans(result.scenario.ships[0].off_hire)
    assert result.outcome.valid and result.outcome.calls[-1].end_h <= from_h < to_h == 64
    assert sum("is on a voyage" in note for note in result.notes) == 1


def test_known_off_hire_is_put_off_only_if_the_voyage_cannot_end_before_it():
    scenario = tiny(tanker={"count": 1, "off_hire": [{"from_h": 72, "to_h": 119}]})
    closed = rolled(scenario, PLAN, 52, {"kind": "closed", "target": "Port", "to_h": 80})
    assert closed.outcome.valid and spans(closed.scenario.ships[0].off_hire) == [(46, 67)]
    slow = rolled(scenario, PLAN, 52, {"kind": "slow", "target": "Aframax-1", "percent": 40})
    assert slow.outcome.valid and not any("put off" in note for note in slow.notes)


def test_a_ship_that_went_off_hire_in_the_night_has_not_sailed():
    row = {"kind": "off_hire", "target": "Aframax-1", "from_h": 20, "to_h": 38}
    ship = state(tiny(), PLAN, 36, row).scenario.ships[0]
    assert not ship.at_sea and spans(ship.off_hire) == [(0, 2)]


def test_a_slow_ship_still_saves_the_oil():
    result = rolled(tiny(), PLAN, 30, {"kind": "slow", "target": "Aframax-1", "percent": 40})
    assert [d.kind for d in result.plan.disturbances] == ["slow"]
    assert audit(result.scenario, result.plan).valid and result.plan.ships[0].calls[0].knots == 15


def test_a_slow_ship_is_not_alone_blamed_for_a_closure():
    slow = {"kind": "slow", "target": "Aframax-1", "percent": 1}
    result = rolled(tiny(firm_h=100), PLAN, 36, slow, {"kind": "closed", "target": "Alfa", "to_h": 70})
    assert "the speed of Aframax-1 changed, then Alfa closed" in result.firm_changes[0].reason


def test_news_that_is_repeated_changes_nothing_more():
    rows = [
        trip(from_h=0, to_h=20),
        {"kind": "closed", "target": "Port", "from_h": 80, "to_h": 90},
        {"kind": "off_hire", "target": "Aframax-1", "from_h": 100, "to_h": 110},
        {"kind": "slow", "target": "Aframax-1", "percent": 10, "to_h": 50},
        {"kind": "nominate", "target": "L2", "fpso": "Alfa", "volume_m3": 9000, "from_h": 70, "to_h": 90},
    ]
    once = state(
        tiny(tanker={"charter": "time"}, ships=[{"name": "Aframax-1", "tanker": "Aframax"}]), PLAN, 0, *rows
    )
    twice = state(once.scenario, once.left, 0, *rows)
    assert (twice.scenario, twice.left) == (once.scenario, once.left)


@pytest.mark.parametrize(("volume_m3", "cost"), [(36_000, 50_000), (39_600, 51_000)])
def test_a_new_cargo_takes_the_place_of_the_lift_that_suits_it(volume_m3, cost):
    terms = {key: value for key, value in CARGO.items() if key != "name"} | {"volume_m3": volume_m3}
    result = rolled(tiny(firm_h=72), PLAN, 6, {"kind": "nominate", "target": "L1"} | terms)
    assert (result.scenario.cargoes[0].from_h, result.outcome.valid) == (34, True)
    assert [call.cargo for call in result.plan.ships[0].calls] == ["L1", None]
    assert result.plan.cost == pytest.approx(cost)
    assert (result.changes[0].old.cargo, result.changes[0].new.cargo) == (None, "L1")


@pytest.mark.parametrize("end", ["fpso", "port"])
@pytest.mark.parametrize(("max_cargo_m3", "suits"), [(39_600, True), (38_000, False)])
def test_a_lift_suits_a_new_cargo_only_if_its_ship_may_call_with_it(end, max_cargo_m3, suits):
    limit = {end: {"max_cargo_m3": max_cargo_m3}}
    scenario = tiny(format=2, cargoes=[CARGO | {"volume_m3": 39_600}], **limit)
    assert bool(namings(scenario, PLAN)) == suits


def test_a_cargo_that_replaces_a_cancelled_one_is_one_change():
    news = {"kind": "nominate", "target": "L2"} | {key: CARGO[key] for key in CARGO.keys() - {"name"}}
    plan = plan_of(CALLS[0] | {"cargo": "L1"}, CALLS[1])
    result = rolled(tiny(cargoes=[CARGO]), plan, 6, {"kind": "cancel", "target": "L1"}, news)
    assert [(change.old.cargo, change.new.cargo) for change in result.changes] == [("L1", "L2")]


def test_a_new_cargo_that_no_lift_suits_is_lifted_too():
    terms = {"fpso": "Alfa", "volume_m3": 20_000, "from_h": 90, "to_h": 100}
    result = rolled(tiny(), PLAN, 6, {"kind": "nominate", "target": "L1"} | terms)
    assert result.outcome.valid
    assert [call.cargo for call in result.plan.ships[0].calls if call.place == "Alfa"] == [None, "L1"]


def test_only_the_terms_given_change():
    row = {"kind": "nominate", "target": "l1", "volume_m3": 40_000}
    result = rolled(tiny(cargoes=[CARGO]), NAMED, 6, row)
    [cargo] = result.scenario.cargoes
    assert (cargo.name, cargo.volume_m3, cargo.from_h, cargo.to_h) == ("L1", 40_000, 34, 40)
    assert result.outcome.valid and result.outcome.lifted_m3 == pytest.approx(40_000)


def test_a_cargo_on_board_can_get_a_new_delivery_window_and_no_new_volume():
    scenario, row = tiny(cargoes=[CARGO]), {"kind": "nominate", "target": "L1"}
    result = rolled(scenario, NAMED, 55, row | {"deliver_from_h": 70, "volume_m3": 36_000})
    assert result.outcome.valid and result.outcome.calls[0].start_h >= 15 - 1e-4
    with pytest.raises(InputError, match="lifted already, so its volume_m3 cannot change"):
        state(scenario, NAMED, 55, row | {"volume_m3": 30_000})


def test_a_cargo_can_be_nominated_and_reported_lifted_at_once():
    terms = {key: value for key, value in CARGO.items() if key != "name"}
    lift = {"kind": "lift", "target": "Aframax-1", "cargo": "L1", "at_h": 44, "volume_m3": 36_000}
    result = state(tiny(), PLAN, 55, lift, {"kind": "nominate", "target": "L1"} | terms)
    assert result.scenario.cargoes == () and result.scenario.ships[0].on_board[0].cargo == "L1"


@pytest.mark.parametrize("to_h", [6, 36, 43])
def test_a_cancelled_cargo_s_oil_is_still_lifted(to_h):
    result = rolled(tiny(cargoes=[CARGO]), NAMED, to_h, {"kind": "cancel", "target": "L1"})
    assert result.scenario.cargoes == () and result.elapsed.cargoes == ()
    assert result.outcome.valid and result.outcome.lifted_m3 > 35_999
    assert any("Aframax-1 was to lift L1" in note for note in result.notes)


def test_yesterday_s_cancellation_is_not_simply_taken_for_a_misspelling():
    with pytest.raises(InputError, match="cancelled on an earlier morning"):
        state(tiny(cargoes=[CARGO]), NAMED, 6, {"kind": "cancel", "target": "L11"})


def test_a_cancelled_cargo_is_among_the_changes():
    cancel = {"kind": "cancel", "target": "L1"}
    [change] = rolled(tiny(cargoes=[CARGO]), NAMED, 6, cancel).changes
    assert (change.kind, change.old.cargo, change.new.cargo) == ("changed", "L1", None)

    delayed = rolled(
        tiny(cargoes=[CARGO]), NAMED, 36, cancel, {"kind": "eta", "target": "Aframax-1", "eta_h": 43}
    )
    [lift] = [change for change in delayed.changes if change.call.place == "Alfa"]
    assert (lift.kind, lift.old.cargo, lift.new.start_h > lift.old.start_h) == ("changed", "L1", True)

    outside = plan_of().replace(ships=(), outside_lifts=[{"cargo": "L1", "start_h": 44, "volume_m3": 36_000}])
    changes = rolled(tiny(cargoes=[CARGO | {"outside_cost": 1}]), outside, 6, cancel).changes
    assert [(c.old_ship, c.old.cargo) for c in changes if c.kind == "dropped"] == [("outside", "L1")]


def test_a_cargo_that_is_loading_is_cancelled_only_if_it_was_not_lifted():
    scenario, cancel = tiny(cargoes=[CARGO]), {"kind": "cancel", "target": "L1"}
    with pytest.raises(InputError, match="lifted already"):
        state(scenario, NAMED, 45, cancel)
    result = state(scenario, NAMED, 45, cancel, {"kind": "lift", "target": "L1", "volume_m3": 0})
    assert (result.scenario.cargoes, result.elapsed.lifted_m3) == ((), 0)


def test_every_bad_row_is_named_at_once(tmp_path):
    rows = {
        "stock,Alfa,900000,,,": "over its capacity",
        "closd,Alfa,,,50,": "Did you mean 'closed'",
        "closed,Alpha,,,50,": "Did you mean 'Alfa'",
        "closed,Alfa,,,,": "a value is required",
        "closed,Port,,,20,": "starts at hour 55",
        "slow,Aframax-1,,,,120": "under 100",
        "nominate,L9,5000,,,": "needs fpso, from_h, to_h",
        "cancel,L1,,,,": "lifted already",
        "off_hire,Aframax-1,7,,90,": "no meaning",
    }
    path = tmp_path / "news.csv"
    path.write_text("\n".join(["kind,target,volume_m3,from_h,to_h,percent", *rows, "slow,Aframax-1,,,,10"]))
    with pytest.raises(InputError) as caught:
        read_news(path, tiny(cargoes=[CARGO]), NAMED, 55)
    assert len(caught.value.problems) == len(rows)
    for number, (problem, text) in enumerate(zip(caught.value.problems, rows.values(), strict=True), 2):
        assert f"row {number}" in problem and text in problem


def test_rows_from_python_are_all_named_too():
    rows = [trip(), trip(production_m3_per_h=9), {"kind": "cancel", "target": "L9"}]
    with pytest.raises(InputError) as caught:
        state(tiny(), PLAN, 6, *rows)
    assert ["given twice" in caught.value.problems[0], "no cargo 'L9'" in caught.value.problems[1]] == [
        True
    ] * 2


@pytest.fixture
def dated():
    return tiny(port=TANK, cargoes=[CARGO], start="2027-01-04T00:00:00", timezone="Europe/Oslo", barrels=True)


def test_the_saved_sample_keeps_its_meaning(dated):
    news = read_news(SAMPLE, dated, NAMED, 6)
    result = roll(dated, NAMED, 6, news, new_plan=False)
    alfa, [cargo] = result.scenario.fpsos[0], result.scenario.cargoes
    assert alfa.stock_m3 == pytest.approx(79_493.65, abs=0.01)
    assert alfa.rate_steps() == [(0, pytest.approx(331.22, abs=0.01)), (18, 500)]
    assert (cargo.name, cargo.tolerance, cargo.to_h, cargo.tankers) == ("L2", 0.05, 66, ("Aframax",))
    assert spans(result.scenario.ports[0].closed) == [(18, 30)]
    assert [(d.percent, d.to_h) for d in result.left.disturbances] == [(10, 42)]


@pytest.mark.parametrize("suffix", [".json", ".toml", ".csv", ".xlsx"])
def test_every_format_holds_every_event(dated, tmp_path, suffix):
    news = load_actuals(SAMPLE, dated, NAMED)
    save_actuals(news, tmp_path / f"news{suffix}", dated)
    for read, written in zip(load_actuals(tmp_path / f"news{suffix}", dated, NAMED), news, strict=True):
        assert dict(read) == {k: pytest.approx(v) if isinstance(v, float) else v for k, v in written}


def test_the_blank_sheet_offers_every_kind(tmp_path, caplog):
    save_actuals([], tmp_path / "blank.csv", tiny())
    assert all(f"# {kind}:" in (tmp_path / "blank.csv").read_text() for kind in FIELDS_BY_KIND)
    assert load_actuals(tmp_path / "blank.csv", tiny()) == () and not caplog.records


def test_a_table_of_reports_may_have_its_own_owner_and_from_columns(tmp_path):
    (tmp_path / "a.csv").write_text("Kind,Target,Volume (m3),Owner,From\nstock,Alfa,80000,Ana,radio\n")
    assert load_actuals(tmp_path / "a.csv", tiny()) == (
        Actual(kind="stock", target="Alfa", volume_m3=80_000),
    )
