"""Oil is conserved, on chains of rolls at random instants with random reports."""

import random
from collections import Counter

import pytest

from fgsp import audit, roll
from fgsp._operations.rolling.tanks import with_true_stocks
from tests.planted import make

ROLLS = 4


def afloat_m3(scenario):
    """An unlisted type that starts laden has a count."""
    tankers, listed = {tanker.name: tanker for tanker in scenario.tankers}, Counter()
    for ship in scenario.ships:
        listed[ship.tanker] += scenario.particulars(tankers[ship.tanker], ship.name).cargo_m3
    return sum(listed.get(name, tanker.cargo_m3 * (tanker.count or 1)) for name, tanker in tankers.items())


def rise_m3(record, to_h):
    steps = record.rate_steps()
    ends = [hour for hour, _ in steps[1:]] + [to_h]
    return sum(rate * max(min(end, to_h) - hour, 0) for (hour, rate), end in zip(steps, ends, strict=True))


def in_fpsos_m3(scenario):
    """Without what a stock counts before it is produced."""
    names = {fpso.name for fpso in scenario.fpsos}
    early_m3 = sum(transfer.advanced_m3 for transfer in scenario.transfers if transfer.place in names)
    return sum(fpso.stock_m3 for fpso in scenario.fpsos) - early_m3


def random_instant(rng, scenario, plan):
    """Often while a ship moors or pumps, or just as it begins or ends."""
    calls = sorted(audit(scenario, plan).calls, key=lambda call: call.moor_h)[:3]
    hours = [rng.uniform(0, scenario.horizon_h / 3), rng.uniform(0, 3)]
    for call in calls:
        hours += [rng.uniform(call.moor_h, call.start_h), rng.uniform(call.start_h, call.end_h)]
        hours.append(rng.choice([call.moor_h, call.start_h, call.end_h]))
    return min(rng.choice(hours), scenario.horizon_h * 0.9)


def random_reports(rng, expected):
    """The blank sheet, with some calls early, late, short, repeated or not begun. No stock is measured."""
    calls = [row for row in expected if row.kind in ("lift", "discharge")]
    last = {row.target: row for row in calls}
    yield from (row for row in expected if row not in calls and rng.random() < 0.5)
    for row in calls:
        later_h = rng.uniform(-3, 3)
        moved = row.replace(at_h=row.at_h + later_h if row.at_h < 0 else max(row.at_h + later_h, 0))
        short = row.replace(volume_m3=row.volume_m3 * rng.choice([0.995, 0.98, 0.9]))
        choices = [[], [row], [row, row], [moved], [short], [short, short]]
        if row is last[row.target]:
            choices += [[row.replace(volume_m3=0)], [row, short.replace(at_h=None)]]
        yield from rng.choice(choices)


@pytest.mark.parametrize("seed", range(40))
def test_every_barrel_is_in_a_tank_on_board_delivered_or_declared_lost(seed):
    rng, (scenario, plan) = random.Random(seed), make(seed)
    nominated, lifted = {cargo.name for cargo in scenario.cargoes}, set()
    for _ in range(ROLLS):
        to_h = random_instant(rng, scenario, plan)
        reports = list(random_reports(rng, roll(scenario, plan, to_h, new_plan=False).expected))
        result = roll(scenario, plan, to_h, reports, time_limit_s=0, workers=1)
        new, done = result.scenario, result.elapsed
        produced_m3 = sum(rise_m3(fpso, to_h) for fpso in with_true_stocks(scenario).fpsos)
        left_m3 = done.lifted_m3 + done.outside_m3 + done.lost_production_m3
        assert in_fpsos_m3(new) == pytest.approx(in_fpsos_m3(scenario) + produced_m3 - left_m3, abs=2)
        gained_m3 = done.lifted_m3 - done.delivered_m3 - done.written_off_m3
        assert afloat_m3(new) == pytest.approx(afloat_m3(scenario) + gained_m3, abs=2)
        # No report here adds oil or a call, so none may be lifted twice or appear from nowhere.
        assert done.lifted_m3 <= audit(scenario, plan).lifted_m3 + 2
        assert not lifted & set(done.cargoes)
        lifted = (lifted | set(done.cargoes)) - {cargo.name for cargo in new.cargoes}
        assert lifted | {cargo.name for cargo in new.cargoes} == nominated
        scenario, plan = new, result.plan


@pytest.mark.parametrize("seed", range(40, 60))
def test_reporting_what_was_expected_changes_nothing(seed):
    rng, (scenario, plan) = random.Random(seed), make(seed)
    for _ in range(ROLLS):
        to_h = random_instant(rng, scenario, plan)
        silent = roll(scenario, plan, to_h, time_limit_s=0, workers=1)
        rows = [row for row in silent.expected for _ in range(rng.randrange(3))]
        told = roll(scenario, plan, to_h, rows, new_plan=False)
        assert (told.differences, told.scenario, told.left) == ((), silent.scenario, silent.left)
        scenario, plan = silent.scenario, silent.plan
