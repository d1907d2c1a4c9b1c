"""A hold that is followed only as far as it reaches has the effects that a full replay shows."""

from itertools import groupby
from random import Random

import pytest

from fgsp._auditing.replay import replayed
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from sim.knock_on import KnockOn
from tests import planted
from tests.auditing.random_cases import random_case


def cases(seeds):
    for seed in seeds:
        yield planted.make(seed, ships=5, voyages=3)
        scenario, plan = random_case(Random(seed))
        yield Scenario.model_validate(scenario), Plan.model_validate(plan)


def test_confined_and_full_replays_agree(seeds=range(25)):
    random, verdicts = Random(0), []
    for scenario, plan in cases(seeds):
        run = replayed(scenario, plan)
        knock_on, planned = KnockOn(run.inputs.world), {(e.ship, e.call): e.start_h for e in run.entries()}
        for _, (first, *_) in groupby(run.entries(), key=lambda entry: (entry.ship, entry.voyage)):
            name, hours = (first.ship, first.call), random.choice((1, 6, random.uniform(0, 40)))
            if quick := knock_on.confined(name, first.depart_h, hours):
                full = knock_on.in_full(name, first.depart_h, hours)
                verdicts.append(bool(full.overdue_h))
                assert bool(quick.overdue_h) == verdicts[-1]
                if not full.overdue_h:
                    assert planned | quick.start_h == pytest.approx(full.start_h, abs=1e-3)
    assert min(verdicts.count(True), verdicts.count(False)) > 50
