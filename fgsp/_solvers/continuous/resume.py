"""Solving the rest of a plan that is under way, with as few changes as will do."""

import math
from contextlib import closing
from dataclasses import replace

from fgsp._model.plan import Stopped
from fgsp._model.scenario import Scenario
from fgsp._solvers.common.budget import Budget
from fgsp._solvers.common.job_size import check_job_size
from fgsp._solvers.common.libraries import check_libraries
from fgsp._solvers.common.run import Run, Settings
from fgsp._solvers.continuous.compiled import KERNELS
from fgsp._solvers.continuous.data import records as r
from fgsp._solvers.continuous.data.problem import Setup, set_up
from fgsp._solvers.continuous.initial_state import BaselineCall, InitialState, Remainder
from fgsp._solvers.continuous.plans.export import remainder_of
from fgsp._solvers.continuous.plans.imports import Linked, from_calls, outside_calls, speed_of
from fgsp._solvers.continuous.search.rounds import Search

# A call due now costs this many times more to change than a distant one; the difference fades over days.
_IMMINENT, _FADING_H = 3, 96
_DISCHARGE_SHARE = 0.25


def resume(
    scenario: Scenario, state: InitialState, settings: Settings, run: Run
) -> tuple[Remainder | None, Stopped]:
    """All that is still to be done, whether valid or not."""
    check_job_size(scenario)
    check_libraries()
    setup = set_up(scenario, settings.margin_h, state)
    setup = setup.for_plans_of([own.call for own in ship.calls] for ship in state.ships)
    setup, calls = _with_baseline(setup, state)
    budget = Budget(run, settings, KERNELS)
    search = Search(setup, budget, from_calls(setup, calls))
    run.report(phase="searching")
    search.repair()
    stopped: Stopped | None = None
    with closing(search.rounds(lambda: 0.0)) as rounds:
        if any(search.has_settled() or search.is_impatient() for _ in rounds):
            stopped = "stalled"
    search.polish()
    pinned = frozenset(index for own in calls.values() for call, index in own if call.pinned)
    return remainder_of(setup, search.best, pinned), stopped or search.why_over()


def _with_baseline(setup: Setup, state: InitialState) -> tuple[Setup, dict[int, list[Linked]]]:
    sites = {place.name: index for index, place in enumerate(setup.scenario.places)}
    cargoes = {name: index for index, name in enumerate(setup.cargo_names)}
    outside = [
        BaselineCall(c, 1, c.pinned, c.pinned, c.pinned) for c in outside_calls(setup, state.outside_lifts)
    ]
    terms = setup.problem.terms[0]
    rows: list[r.Row] = []
    calls: dict[int, list[Linked]] = {}
    for vessel, baseline in enumerate([*(ship.calls for ship in setup.ships), outside]):
        for own in baseline:
            call, kept = own.call, own.keep_ship or own.keep_start or own.keep_volume
            nearness = 1 + (_IMMINENT - 1) * math.exp(-max(0.0, call.start_h - state.now_h) / _FADING_H)
            share = _DISCHARGE_SHARE if sites[call.place] >= setup.problem.fpso_count else 1
            calls.setdefault(vessel, []).append((call, len(rows)))
            rows.append(
                {
                    "site": sites[call.place],
                    "vessel": vessel,
                    "speed": speed_of(setup, vessel, call.knots),
                    "cargo": cargoes.get(call.cargo or "", r.NONE),
                    "keep_ship": own.keep_ship,
                    "keep_start": own.keep_start,
                    "keep_volume": own.keep_volume,
                    "kept": kept,
                    "start_h": call.start_h,
                    "volume_m3": call.volume_m3,
                    "price": terms.new_call_cost * own.weight * nearness * share,
                }
            )
    # A call that stays earns its price back.
    terms.base_cost += sum(row["price"] for row in rows)
    return replace(setup, problem=setup.problem._replace(baseline=r.filled(r.Baseline, rows))), calls
