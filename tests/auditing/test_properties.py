"""What holds in every replay, on seeded random plans and disturbances."""

from collections import Counter, defaultdict
from itertools import pairwise
from random import Random

import pytest

from fgsp._auditing.disturbances import resolve
from fgsp._auditing.replay import audit
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._studies.whatif.study import whatif
from tests import planted
from tests.auditing.random_cases import random_case, random_disturbances

SEEDS = range(200)
TOLERANCE_H = 2.1e-4


def disturbed_case(seed):
    random = Random(seed)
    scenario, plan = random_case(random, slop=seed % 2)
    scenario, plan = Scenario.model_validate(scenario), Plan.model_validate(plan)
    disturbances = list(random_disturbances(random, scenario, plan, random.randint(1, 6)))
    return scenario, plan, disturbances, audit(scenario, plan, disturbances)


@pytest.fixture(scope="module")
def cases():
    return [disturbed_case(seed) for seed in SEEDS]


def produced_m3(fpso, disturbances, until_h):
    changes = [d for d in disturbances if d.kind == "production" and d.target == fpso.name]
    hours = sorted({0, until_h, *(min(h, until_h) for d in changes for h in (d.from_h, d.to_h) if h)})
    total = 0
    for from_h, to_h in pairwise(hours):
        rate = fpso.production_m3_per_h
        for change in changes:
            if change.from_h <= from_h and (change.to_h is None or from_h < change.to_h):
                rate *= 1 + change.percent / 100
        total += rate * (to_h - from_h)
    return total


def test_oil_is_conserved(cases):
    for scenario, _, disturbances, outcome in cases:
        moved = defaultdict(float)
        for call in outcome.calls:
            moved[call.place] += call.volume_m3
        tanks = {tank.place: tank for tank in outcome.tanks}
        for fpso in scenario.fpsos:
            tank = tanks[fpso.name]
            end_h, left_m3 = tank.stock[-1]
            had_m3 = fpso.stock_m3 + produced_m3(fpso, disturbances, end_h)
            assert had_m3 == pytest.approx(left_m3 + moved[fpso.name] + tank.lost_m3, abs=0.01)
        for port in scenario.ports:
            if tank := tanks.get(port.name):
                end_h, left_m3 = tank.stock[-1]
                used_m3 = port.consumption_m3_per_h * end_h - tank.lost_m3
                assert port.stock_m3 + moved[port.name] == pytest.approx(left_m3 + used_m3, abs=0.01)
        aboard = {f"{tanker.name}-1": tanker.cargo_m3 for tanker in scenario.tankers}
        loaded_m3 = sum(aboard.values()) + outcome.lifted_m3
        aboard |= {call.ship: call.cargo_m3 for call in outcome.calls}
        landed_m3 = sum(moved[port.name] for port in scenario.ports)
        assert loaded_m3 == pytest.approx(landed_m3 + sum(aboard.values()), abs=2)
    assert sum(outcome.lost_production_m3 > 0 for *_, outcome in cases) > 50


def test_tanks_and_ships_stay_within_their_limits(cases):
    for scenario, _, _, outcome in cases:
        tanks = {tank.place: tank for tank in outcome.tanks}
        for fpso in scenario.fpsos:
            assert min(m3 for _, m3 in tanks[fpso.name].stock) >= fpso.min_stock_m3 - 0.51
        for place in scenario.places:
            assert place.name not in tanks or tanks[place.name].peak_stock_m3 <= place.capacity_m3 + 0.51
        assert all(0 <= call.cargo_m3 <= 60_000.51 for call in outcome.calls)


def test_no_berth_is_overbooked_or_used_while_closed(cases):
    for scenario, _, disturbances, outcome in cases:
        for place in scenario.places:
            calls = [c for c in outcome.calls if c.place == place.name and c.end_h - c.moor_h > TOLERANCE_H]
            closures = [
                *place.closed,
                *(d for d in disturbances if (d.kind, d.target) == ("close", place.name)),
            ]
            for call in calls:
                hour = call.moor_h + TOLERANCE_H
                alongside = {c.ship for c in calls if c.moor_h <= hour < c.end_h}
                assert len(alongside) <= (getattr(place, "berths", 1) or 99)
                assert not any(
                    hour < (c.to_h or 1e9) and c.from_h < call.end_h - TOLERANCE_H for c in closures
                )


def test_nothing_is_early_and_every_wait_has_a_cause(cases):
    for _, plan, _, outcome in cases:
        planned = {ship.name: ship.calls for ship in plan.ships}
        for call in outcome.calls:
            assert call.depart_h >= planned[call.ship][call.call].depart_h - 1e-9
            assert call.start_h >= planned[call.ship][call.call].start_h - 1e-9
        assert all(activity.cause for activity in outcome.activities if activity.kind == "waiting")
        for one, following in pairwise(outcome.activities):
            assert one.ship != following.ship or following.from_h >= one.to_h - TOLERANCE_H


def test_the_parts_add_up_to_the_totals(cases):
    for scenario, _, _, outcome in cases:
        fees = outcome.costs.fees + sum(tanker.fixed_cost for tanker in scenario.tankers)
        assert sum(a.cost for a in outcome.activities) + fees == pytest.approx(outcome.cost, abs=20)
        assert sum(sum(ship.co2_t.values()) for ship in outcome.emissions) == pytest.approx(outcome.co2_t)


def test_the_order_of_the_input_does_not_matter(cases):
    for scenario, plan, disturbances, outcome in cases:
        turned = scenario.replace(fpsos=scenario.fpsos[::-1], ports=scenario.ports[::-1])
        other = audit(turned, plan.replace(ships=plan.ships[::-1]), disturbances[::-1])
        assert (set(other.calls), other.cost) == (set(outcome.calls), outcome.cost)


def test_a_plan_rewritten_with_its_outcome_replays_to_the_same_hours(cases):
    for scenario, plan, disturbances, outcome in cases:
        ships = []
        for ship in plan.ships:
            made = [call for call in outcome.calls if call.ship == ship.name]
            calls = [
                old.replace(depart_h=new.depart_h, start_h=new.start_h, volume_m3=new.volume_m3)
                for old, new in zip(ship.calls, made, strict=False)
            ]
            ships.append(ship.replace(calls=calls))
        again = audit(scenario, Plan(ships=ships, disturbances=resolve(scenario, plan, disturbances)))
        hours = [
            [hour for c in run.calls for hour in (c.depart_h, c.start_h, c.end_h)] for run in (again, outcome)
        ]
        assert hours[0] == pytest.approx(hours[1], abs=1e-3)


def test_every_new_loss_is_explained(cases):
    for scenario, plan, disturbances, outcome in cases:
        result = whatif(scenario, plan, disturbances)
        if result.planned.valid:
            lost_m3 = outcome.lost_production_m3 + outcome.unmet_demand_m3
            assert sum(chain.volume_m3 for chain in result.chains) == pytest.approx(lost_m3)
        assert all(len(chain.steps) >= 2 for chain in result.chains)


def test_disturbed_programmes_keep_each_grade_and_explain_each_late_cargo(seeds=range(60)):
    late = 0
    for seed in seeds:
        random, (scenario, plan) = Random(seed), planted.make(seed)
        result = whatif(scenario, plan, list(random_disturbances(random, scenario, plan, 3)))
        outcome, fpsos = result.outcome, {fpso.name for fpso in scenario.fpsos}
        for ship in plan.ships:
            tanker = next(tanker for tanker in scenario.tankers if tanker.name == ship.tanker)
            hold = Counter(
                {(o.grade, None): o.volume_m3 for o in scenario.particulars(tanker, ship.name).on_board}
            )
            for call in (call for call in outcome.calls if call.ship == ship.name):
                for oil in call.contents:
                    hold[oil.grade, oil.cargo] += oil.volume_m3 if call.place in fpsos else -oil.volume_m3
                left = {lot: m3 for lot, m3 in hold.items() if abs(m3) > 1}
                assert left == pytest.approx({(o.grade, o.cargo): o.volume_m3 for o in call.on_board}, abs=1)
        for old, new in zip(result.planned.cargoes, outcome.cargoes, strict=True):
            if new.lift_late_h + new.delivery_late_h > old.lift_late_h + old.delivery_late_h + 0.001:
                late += 1
                assert new.cause
                assert any(chain.cargo == new.cargo and len(chain.steps) > 2 for chain in result.chains)
        assert sum(cargo.late_cost for cargo in outcome.cargoes) == pytest.approx(outcome.costs.lateness)
    assert late > 10
