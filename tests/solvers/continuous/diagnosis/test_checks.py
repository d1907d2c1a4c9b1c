"""Each reason has a scenario that gives it, and a near miss that gives none."""

import subprocess
import sys

import pytest

from fgsp._cli.commands.files import _obstacles
from fgsp._model.scenario import Scenario
from fgsp._solvers.continuous.diagnosis.checks import infeasibility_reasons
from fgsp._solvers.continuous.instance import Instance
from tests.solvers.continuous.bound import cases
from tests.solvers.continuous.bound.cases import cargo, small

FAR = {"name": "Far", "x_nm": -50}
SPARE = {"name": "Spare", "capacity_m3": 200_000}
ROOMY = {"capacity_m3": 500_000}  # Alfa needs no lift
HULL = {"draft_m": 15, "tpc_t": 85}
LIGHT, HEAVY = {"grade": "Light"}, {"grade": "Heavy"}


def reasons_for(scenario):
    return infeasibility_reasons(Instance(scenario))


def closed(from_h, to_h):
    return {"closed": [{"from_h": from_h, "to_h": to_h}]}


def tank(stock_m3, rate=1000, **rest):
    return {"capacity_m3": 500_000, "stock_m3": stock_m3, "consumption_m3_per_h": rate} | rest


def laden(**oil):
    return [{"name": "Anna", "tanker": "Ship", "start_at": "Alfa", "on_board": [{"volume_m3": 30_000} | oil]}]


def two_lots(first_port_m3):
    """30,000 m³ for each of two ports. Far lets it in only once Port has had its share."""
    oil = [{"volume_m3": 30_000, "cargo": name, "port": name} for name in ("Port", "Far")]
    ports = {"port": {"max_cargo_m3": first_port_m3}, "ports": [FAR | {"max_cargo_m3": 30_000}]}
    return small(alfa=ROOMY, ships=[laden()[0] | {"on_board": oil}], **ports)


def outside_limit(m3, **fields):
    """Alfa's own limit, which the fleet's type is free of."""
    terms = [{"place": "Alfa", "tanker": "Ship", "max_cargo_m3": 80_000}]
    return small(alfa={"max_cargo_m3": m3}, call_terms=terms, cargoes=[cargo(**fields)])


def with_cargo(**fields):
    return small(cargoes=[cargo(**fields)])


# What is said; how to make the scenario; the value that gives the reason; and one that just does not.
REASONS = [
    ("Alfa is full at hour 100.0, but no lift there can start before hour 101.0",
     lambda h: small(ship={"available_h": h}), 91, 90),
    ("Alfa is full at hour 100.0, but it may not be lifted before hour 101.0",
     lambda h: small(alfa={"earliest_h": h}), 101, 100),
    ("no lift there can start before hour 110.0",
     lambda ports: small(ports=ports, distances=[{"from": "Port", "to": "Alfa", "nm": 1100}]), [], [FAR]),
    ("no lift there can start before hour 101.0",
     lambda h: small(ship={"off_hire": [{"from_h": -5, "to_h": h}]}), 91, 90),
    ("Alfa must be lifted by hour 9.0", lambda h: small(alfa=ROOMY | {"latest_h": h}), 9, 10),
    ("Alfa's closures allow no start before hour 101.0", lambda h: small(alfa=closed(5, h)), 101, 100),
    ("Alfa's mooring hours allow no start before hour 101.0",
     lambda h: small(alfa={"earliest_h": 90, "mooring_from_hour": h, "mooring_to_hour": 6}), 5, 4),
    ("no ship may sail there", lambda price: small(alfa=price, ship={"barred": ["Alfa"]}),
     {}, {"shut_in_cost_per_m3": 1}),
    ("no ship may sail there", lambda cargoes: small(cargoes=cargoes, ship={"barred": ["Alfa"]}),
     [], [cargo(outside_only=True)]),
    ("no port takes Heavy", lambda grade: small(alfa=grade, port={"grades": ["Light"]}), HEAVY, LIGHT),
    ("no ship that may call there may enter a port that takes its oil",
     lambda barred: small(alfa=HEAVY, port={"grades": ["Light"]}, ports=[FAR], ship={"barred": barred}),
     ["Far"], []),
    ("its minimum lift fits no ship", lambda m3: small(alfa={"min_lift_m3": m3}), 80_002, 80_001),
    ("its minimum lift fits no ship that may call there, within its limits on cargo and draft",
     lambda m3: small(alfa={"min_lift_m3": 50_000, "max_cargo_m3": m3}), 49_000, 50_000),
    ("its parcels fit no ship", lambda share: small(alfa={"parcels_m3": [1e5], "parcel_tolerance": share}),
     0.19, 0.2),
    ("it never holds the 106,000 m³", lambda m3: small(alfa={"parcels_m3": [m3]}, tankers=[SPARE]),
     106_000, 105_000),
    ("Alfa cannot last from hour 30.0 to hour 231.0, while it is closed",
     lambda h: small(horizon_h=300, alfa=closed(30, h)), 231, 230),
    ("while no lift may start", lambda h: small(end_cover_h=h), 209, 208),
    ("Alfa cannot end at 20,000 m³: from hour 159.0 it is closed",
     lambda h: small(alfa=closed(h, 250) | {"end_stock_m3": 20_000}), 159, 160),
    ("Alfa must give up 50,000 m³ by hour 200.0, and its pumps can move 48,000 m³",
     lambda rate: small(alfa={"transfer_m3_per_h": rate}), 240, 250),
    ("Port runs dry at hour 19.0, but no discharge there can start before hour 20.0",
     lambda m3: small(horizon_h=60, port=tank(m3)), 19_000, 20_000),
    ("Port's Heavy tank runs dry at hour 150.0, but no FPSO produces Heavy",
     lambda m3: small(alfa=LIGHT, ports=[FAR], port={"tanks": [tank(m3, **HEAVY)]}), 150_000, 200_000),
    ("Far runs dry at hour 150.0, but no ship may bring it oil",
     lambda barred: small(ports=[FAR | tank(150_000)], ship={"barred": barred}), ["Far"], []),
    ("The ports need 151,000 m³ by the horizon, and the FPSOs and ships will have 150,000 m³",
     lambda m3: small(port=tank(m3)), 49_000, 50_000),
    ("The ports need 151,000 m³ of Light",
     lambda m3: small(alfa=LIGHT, fpsos=[{"name": "Bravo"} | HEAVY], ports=[FAR],
                      port={"tanks": [tank(m3, **LIGHT)]}), 49_000, 50_000),
    ("The fleet must discharge 50,000 m³, and the ports will only ever have room for 49,000 m³",
     lambda m3: small(port=tank(m3, rate=0)), 451_000, 450_000),
    ("Anna starts with 30,000 m³ on board, but no port takes Heavy",
     lambda grade: small(alfa=LIGHT, fpsos=[{"name": "Bravo"} | HEAVY | ROOMY], port={"grades": ["Light"]},
                         ships=laden(**grade)), HEAVY, LIGHT),
    ("Anna starts with L0 on board, but it is due by hour 9.0 and cannot be discharged before hour 10.0",
     lambda h: small(ships=laden(cargo="L0", deliver_to_h=h)), 9, 10),
    ("Ship starts with 9,000 m³ on board, but every port that would take it, or the way there, is barred",
     lambda bar: small(alfa=ROOMY, ship={"cargo_m3": 9000, "start_at": "Alfa"},
                       passages=[{"from": "Alfa", "to": "Port", "barred": bar}]), True, False),
    ("L1's laycan opens at hour 201.0, after the horizon", lambda h: with_cargo(from_h=h, to_h=250),
     201, 200),
    ("L1 must be lifted by hour -1.0, before the scenario starts",
     lambda late: with_cargo(from_h=-9, to_h=-1, **late), {}, {"late_cost_per_h": 5}),
    ("L1 must be lifted by hour 60.0, but Alfa may not be lifted before hour 61.0",
     lambda h: small(alfa={"earliest_h": h}, cargoes=[cargo()]), 61, 60),
    ("no lift at Alfa may start after hour 19.0",
     lambda h: small(alfa={"latest_h": h}, cargoes=[cargo()]), 19, 20),
    ("L1 must be lifted by hour 60.0, but Alfa's closures allow no start before hour 70.0",
     lambda h: small(alfa=closed(h, 70), cargoes=[cargo()]), 24, 25),
    ("L1 must be lifted by hour 29.0, but Alfa's mooring hours allow no start before hour 30.0",
     lambda h: small(alfa={"mooring_from_hour": 6, "mooring_to_hour": 18}, cargoes=[cargo(to_h=h)]), 29, 30),
    ("L1 wants 80,000 m³ by hour 50.0, and Alfa will hold 79,005 m³",
     lambda h: with_cargo(volume_m3=80_000, to_h=h), 50, 52),
    ("L1 wants 106,000 m³, and Alfa can give 105,265 m³ at most in one lift",
     lambda m3: with_cargo(volume_m3=m3, to_h=150, outside_only=True), 106_000, 105_000),
    ("L1, 81,000 m³, fits no ship that may carry it",
     lambda names: small(tankers=[SPARE], cargoes=[cargo(volume_m3=81_000, tankers=names)]), ["Ship"], []),
    ("L1, 81,000 m³, fits no ship", lambda out: with_cargo(volume_m3=81_000, **out), {}, {"outside_cost": 1}),
    ("No ship that can carry L1 may sail to Alfa",
     lambda names: small(tankers=[SPARE | {"barred": ["Alfa"]}], cargoes=[cargo(tankers=names)]),
     ["Spare"], ["Ship"]),
    ("no ship that can carry it can start at Alfa before hour 10.0",
     lambda h: with_cargo(from_h=0, to_h=h), 9, 10),
    ("no ship that can carry it can start at Alfa before hour 70.0",
     lambda h: small(ship={"off_hire": [{"from_h": h, "to_h": 70}]}, cargoes=[cargo()]), 19, 35),
    ("L1 cannot be delivered: it is due at Port by hour 34.0 and cannot be discharged before hour 35.0",
     lambda h: with_cargo(port="Port", deliver_to_h=h), 34, 35),
    ("L1 cannot be delivered: Far, or the way there, is barred",
     lambda barred: small(ports=[FAR], ship={"barred": barred}, cargoes=[cargo(port="Far")]), ["Far"], []),
    ("when Port will have room for",
     lambda m3: small(port=tank(m3, rate=10), cargoes=[cargo(port="Port", deliver_to_h=90)]),
     460_000, 450_000),
    ("L1 and L2 together want 100,000 m³ by hour 90.0, and Alfa can give 97,505 m³",
     lambda h: small(cargoes=[cargo(), cargo("L2", to_h=h)]), 90, 95),
    ("L1 and L2 clash at Alfa's one berth: they need 5.0 h alongside, and their laycans leave 4.5 h",
     lambda h: small(tankers=[SPARE], cargoes=[cargo(name, 25_000, to_h=h) for name in ("L1", "L2")]),
     22, 22.5),
    ("Anna starts with 30,000 m³ on board, but it is over the limit on cargo or draft at every port",
     lambda m3: small(alfa=ROOMY, port={"max_cargo_m3": m3}, ports=[FAR | {"cargoes_only": True}],
                      ships=laden()), 29_990, 30_000),
    ("Anna starts with X on board, but it is over the limit on cargo or draft at Port",
     lambda m: small(alfa=ROOMY, port={"max_draft_m": m}, ship=HULL, ships=laden(cargo="X", port="Port")),
     3, 12),
    ("Anna is bound for Far with 30,000 m³ on board, which is over the limit on cargo or draft there",
     lambda m: small(ports=[FAR | {"max_draft_m": m}], ship=HULL, ships=[laden()[0] | {"bound_for": "Far"}]),
     3, 12),
    ("Anna cannot get below 60,000 m³ on board", two_lots, 59_990, 60_000),
    ("L1 cannot be delivered: it is over the limit on cargo or draft at every port that would take it",
     lambda m3: small(port={"max_cargo_m3": m3}, cargoes=[cargo()]), 49_990, 50_000),
    ("L1, 50,000 m³, is over Alfa's limit for an outside ship, 49,990 m³",
     lambda m3: outside_limit(m3, outside_only=True), 49_990, 50_000),
    ("It is also over Alfa's limit for an outside ship",
     lambda m3: outside_limit(m3, outside_cost=1, to_h=5, from_h=0), 49_990, 50_000),
    ("Alfa's limit for an outside ship",
     lambda h: outside_limit(40_000, outside_cost=1, to_h=h, from_h=0), 5, 10),
]  # fmt: skip


@pytest.mark.parametrize(("said", "make", "fails", "passes"), REASONS, ids=[reason[0] for reason in REASONS])
def test_a_reason_and_its_near_miss(said, make, fails, passes):
    assert said in " ".join(reasons_for(make(fails)))
    assert reasons_for(make(passes)) == []


def test_reasons_are_in_the_scenarios_units():
    shown = {"start": "2027-03-07T00:00:00Z", "barrels": True, "dates": True}
    (reason,) = reasons_for(small(cargoes=[cargo(volume_m3=80_000, to_h=48)], **shown))
    assert reason.startswith("L1 wants 503,185 bbl by 09 Mar 00:00, and Alfa will hold 490,")


def test_none_under_the_single_visit_rules():
    assert _obstacles(small(ship={"available_h": 150}))[1]
    assert _obstacles(small(ship={"available_h": 150}, rules="single-visit")) == ([], [])


@pytest.mark.parametrize("planted", [cases.planted_programmes, cases.planted_tanks])
def test_none_for_a_planted_plan(planted):
    assert [reason for scenario, _ in planted(range(200)) for reason in reasons_for(scenario)] == []


@pytest.mark.parametrize(("scenario", "plan"), cases.shared_plans())
def test_none_for_a_known_plan(scenario, plan):
    assert reasons_for(Scenario.model_validate(cases.read(scenario))) == []


def test_no_solver_is_imported():
    heavy = "{'ortools', 'numba'} & set(sys.modules)"
    code = f"import sys, {infeasibility_reasons.__module__}; assert not {heavy}"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
