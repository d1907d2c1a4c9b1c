"""On `tiny`, Alfa produces 500 m³ an hour, and the worked plan lifts 36,000 m³ at hour 44."""

import json
import sys

import pytest
from pytest import approx

import fgsp
from fgsp._cli.app import main
from tests import planted
from tests.auditing.cases import BRAVO, DISCHARGE, LIFT, cargo, plan_of, tiny

OWNERS = [
    {"fpso": "Alfa", "name": "A", "share": 0.6},
    {"fpso": "Alfa", "name": "B", "share": 0.4, "opening_m3": 10_000},
]
SECOND_VOYAGE = [("Alfa", 80, 10, 94, 20_000), ("Port", 100, 10, 114, 20_000)]
TWO_VOYAGES = plan_of([LIFT, DISCHARGE, *SECOND_VOYAGE])


def with_two_ports(**changes):
    scenario = tiny(**changes)
    return scenario.replace(ports=[*scenario.ports, scenario.ports[0].replace(name="Quay")])


def test_the_worked_example():
    result = fgsp.nominate(tiny(owners=OWNERS), plan_of())
    terms = {"volume_m3": 36_000, "tolerance": 0.05, "from_h": 0, "to_h": 72, "port": "Port", "owner": "B"}
    assert result.scenario.cargoes == result.cargoes == (fgsp.Cargo(name="ALF-001", fpso="Alfa", **terms),)
    assert result.plan.ships[0].calls[0].cargo == "ALF-001"
    assert (result.outcome.valid, result.outcome.cost) == (True, 50_000)
    assert [owner.position_m3 for owner in result.outcome.owners] == approx([36_000, -2000])
    assert "1 cargo" in repr(result)


def test_each_cargo_counts_against_its_owner_for_the_next():
    """B opens so high that it would get both, if the first were not taken off."""
    owners = [OWNERS[0], OWNERS[1] | {"opening_m3": 30_000}]
    assert [c.owner for c in fgsp.nominate(tiny(owners=owners), TWO_VOYAGES).cargoes] == ["B", "A"]


def test_a_tie_goes_by_name():
    owners = [{"fpso": "Alfa", "name": name, "share": 0.5} for name in "ZM"]
    assert fgsp.nominate(tiny(owners=owners), plan_of()).cargoes[0].owner == "M"


def test_a_period_takes_only_its_own_lifts_and_numbers_run_on():
    first = fgsp.nominate(tiny(), TWO_VOYAGES, to_h=50, first_number=41)
    second = fgsp.nominate(first.scenario, first.plan, from_h=50)
    assert [(c.name, c.owner) for c in second.scenario.cargoes] == [("ALF-041", None), ("ALF-042", None)]
    assert second.scenario.format == 1
    assert fgsp.nominate(second.scenario, second.plan).cargoes == ()


def test_an_fpsos_own_series_is_continued():
    plan = plan_of([(*LIFT, {"cargo": "L09"}), DISCHARGE, *SECOND_VOYAGE])
    assert fgsp.nominate(tiny(cargoes=[cargo(name="L09")]), plan).cargoes[0].name == "L10"


@pytest.mark.parametrize(
    ("changes", "laycan_h", "window"),
    [
        ({}, 48, (24, 72)),
        ({}, 6, (41, 47)),
        ({"buffer_h": 40}, 72, (24, 96)),
        # Hour 44 is 02:00 on the 6th in Oslo, and 22:00 on the 5th in São Paulo.
        ({"start": "2027-01-04T06:00", "timezone": "Europe/Oslo"}, 72, (18, 90)),
        ({"start": "2027-01-04T05:00Z", "fpso": {"timezone": "America/Sao_Paulo"}}, 24, (22, 46)),
        # The clocks go forward on the 28th, so three whole days are 71 hours.
        ({"start": "2027-03-26T00:00", "timezone": "Europe/Oslo"}, 72, (0, 71)),
    ],
)
def test_laycans_lie_on_local_days(changes, laycan_h, window):
    (new,) = fgsp.nominate(tiny(**changes), plan_of(), laycan_h=laycan_h).cargoes
    assert (new.from_h, new.to_h) == window


def test_a_lift_split_between_ports_is_named_and_left():
    plan = plan_of([LIFT, ("Port", 50, 10, 64, 18_000), ("Quay", 66, 10, 68, 18_000)])
    result = fgsp.nominate(with_two_ports(), plan)
    assert (result.cargoes, result.plan) == ((), plan)
    assert result.notes == (
        "Aframax-1's lift of 36,000 m³ at Alfa, hour 44.0, is left unnamed: "
        "it is split between Port and Quay.",
    )


def test_pooled_lifts_are_traced_to_the_discharges_that_take_them_whole():
    """The first lift would fit the first discharge, but then the second could go nowhere whole."""
    lifts = [LIFT, ("Bravo", 50, 10, 76, 27_000), ("Bravo", 81, 10, 83, 18_000)]
    plan = plan_of([*lifts, ("Port", 86, 10, 100, 45_000), ("Quay", 105, 10, 107, 36_000)])
    result = fgsp.nominate(with_two_ports(more_fpsos=[BRAVO | {"stock_m3": 56_000}]), plan)
    assert [(c.name, c.port) for c in result.cargoes] == [
        ("ALF-001", "Quay"),
        ("BRA-001", "Port"),
        ("BRA-002", "Port"),
    ]
    assert result.outcome.valid


@pytest.mark.parametrize("seed", range(40))
def test_any_valid_plan_stays_valid_at_its_cost(seed):
    data, planned = planted.make(seed)
    scenario, plan = fgsp.Scenario.model_validate(data), fgsp.Plan.model_validate(planned)
    before = fgsp.audit(scenario, plan)
    fpsos = {fpso.name for fpso in scenario.fpsos}
    result = fgsp.nominate(scenario, plan)
    assert result.outcome.violations == ()
    assert result.outcome.cost == approx(before.cost)
    unnamed = [call for call in before.calls if call.place in fpsos and not call.cargoes]
    assert len(result.cargoes) + len(result.notes) == len(unnamed)


def test_a_roll_carries_positions_on():
    result = fgsp.nominate(tiny(owners=OWNERS), plan_of())
    for hour in (36, 46, 60):  # before the lift, during it and after it
        rolled = fgsp.roll(result.scenario, result.plan, hour)
        assert [owner.position_m3 for owner in rolled.outcome.owners] == approx([36_000, -2000])


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    fgsp.save(tiny(owners=OWNERS, start="2027-01-04T00:00Z"), "s.xlsx")
    fgsp.save_plan(TWO_VOYAGES, "p.json")

    def run(*options):
        line = ["fgsp", "nominate", "s.xlsx", "p.json", "-o", "new.xlsx", "--plan-out", "new.csv", *options]
        monkeypatch.setattr(sys, "argv", line)
        with pytest.raises(SystemExit) as end:
            main()
        return end.value.code, *capsys.readouterr()

    return run


def test_the_command_saves_a_valid_pair(command):
    status, out, _ = command("--from", "2027-01-07", "--laycan", "2d", "--tolerance", "2%", "--json")
    (new,) = json.loads(out)["cargoes"]
    assert (status, new["from_h"], new["to_h"], new["tolerance"]) == (0, 72, 120, 0.02)
    scenario = fgsp.load("new.xlsx")
    assert scenario.cargoes[0].owner == "B"
    assert fgsp.audit(scenario, fgsp.load_plan("new.csv", scenario)).valid


@pytest.mark.parametrize(
    ("options", "told"),
    [
        (("--from", "50", "--to", "40"), "ends before it begins"),
        (("--laycan", "0"), "a laycan is from 1"),
        (("--tolerance", "some"), "not a percentage"),
        (("--tolerance", "nan"), "tolerance is from 0"),
        (("--plan-out", "p.json"), "is read by this command"),
    ],
)
def test_bad_options_write_nothing(command, tmp_path, options, told):
    status, _, err = command(*options)
    assert status == 2
    assert told in err
    assert not (tmp_path / "new.xlsx").exists()


def after_a_roll(scenario, plan, to_h=78):
    rolled = fgsp.roll(scenario, plan, to_h, new_plan=False)
    return rolled.scenario, rolled.left


def test_numbers_go_on_after_a_roll_has_taken_the_last_one(tmp_path):
    first = fgsp.nominate(tiny(), TWO_VOYAGES, to_h=50)
    scenario, plan = after_a_roll(*after_a_roll(first.scenario, first.plan, 55), 23)
    fgsp.save(scenario, tmp_path / "rolled.xlsx")
    assert not scenario.cargoes
    assert [c.name for c in fgsp.nominate(fgsp.load(tmp_path / "rolled.xlsx"), plan).cargoes] == ["ALF-002"]


@pytest.mark.parametrize(("format_", "name"), [(2, "L2"), (1, "ALF-001")])
def test_a_series_of_the_users_own_is_carried_unless_that_would_change_the_format(format_, name):
    plan = plan_of([(*LIFT, {"cargo": "L1"}), DISCHARGE, *SECOND_VOYAGE])
    scenario, plan = after_a_roll(tiny(format=format_, cargoes=[cargo()]), plan)
    assert scenario.format == format_
    assert [c.name for c in fgsp.nominate(scenario, plan).cargoes] == [name]
