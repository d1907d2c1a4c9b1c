"""Handing the state of a replay to the solver, and making whole plans of its answers."""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from fgsp._auditing.outcome import Audit
from fgsp._auditing.ranking import Rank, harm
from fgsp._model.base import HOURS_TOLERANCE
from fgsp._model.plan import Plan, Ship
from fgsp._model.scenario import Scenario
from fgsp._operations.revising import outlook
from fgsp._operations.revising.changes import OUTSIDE, outside_call
from fgsp._operations.revising.choice import NO_HARM, Candidate, Judge
from fgsp._operations.revising.kept import Kept
from fgsp._operations.revising.refitting import held_to_etas
from fgsp._operations.revising.splits import Split, baseline_call, split_at
from fgsp._operations.tracking.logbook import idle_ships, logs_of
from fgsp._operations.tracking.navigation import Navigator
from fgsp._operations.tracking.stowage import Stowage
from fgsp._solvers.common.recent_audits import audit
from fgsp._solvers.common.run import Run, Settings
from fgsp._solvers.continuous.control import Best, Controller
from fgsp._solvers.continuous.instance import Instance, Preferences
from fgsp._solvers.continuous.instance.changes import NEW_CALL
from fgsp._solvers.continuous.instance.state import InitialState
from fgsp._solvers.continuous.search.tables.vessel_tables import ships_to_use
from fgsp._solvers.continuous.timetable import earlier_timetable
from fgsp._solvers.driver import check_solvable
from fgsp._solvers.regions import joined, part_in, regions_of

_CHEAP = 0.02  # of a voyage's cost, over the old plan's
_RETIMING_SHARE = 0.1  # of the time, at most
_FIRST_PASS = 0.7  # of the time, where a second may be needed


def split_fleet(navigator: Navigator, plan: Plan, outcome: Audit, at_h: float, kept: Kept) -> list[Split]:
    """Every ship that may be used, whether the plan uses it or not."""
    scenario = navigator.scenario
    stowage = Stowage(navigator.scenario)
    instance = Instance(scenario)
    most = Counter[str]()
    for ship in instance.ships:
        most[ship.tanker] += ships_to_use(instance, ship)
    logs = logs_of(scenario, (*plan.ships, *idle_ships(scenario, plan, most)), outcome)
    return [split_at(navigator, stowage, log, plan, at_h, kept) for log in logs]


def searched_plans(
    scenario: Scenario, plan: Plan, at_h: float, kept: Kept, settings: Settings, run: Run
) -> Iterator[Plan]:
    """Plans that keep all that `plan` has done by `at_h`, and change little of the rest."""
    check_solvable(scenario)
    if regions := regions_of(scenario, plan):
        judges = [Judge(region, part_in(region, plan), at_h, settings.margin_h, kept) for region in regions]
        yield _by_regions(judges, plan, settings, run)
        return
    remainder = _Remainder(Judge(scenario, plan, at_h, settings.margin_h, kept), settings, run)
    run = run.part(run.left_s(), shows="phase")
    # The search knows one speed for each ship and pump, so a passing slowdown is tried both ways.
    outlooks = [True, False] if outlook.passing_slowdowns(scenario, plan, at_h) else [True]
    for index, wary in enumerate(outlooks):
        yield from remainder.solved(wary, run.part(run.left_s() / (len(outlooks) - index)))


def _by_regions(judges: list[Judge], plan: Plan, settings: Settings, run: Run) -> Plan:
    """Only the regions whose plans do not hold are searched, unless any call may change."""
    parts = [judge.audited(judge.old) for judge in judges]
    troubled = [
        index
        for index, (judge, part) in enumerate(zip(judges, parts, strict=True))
        if harm(part.outcome) or not (judge.kept.lift_weight and judge.holds(part, part.outcome.cost))
    ]
    for done, index in enumerate(troubled):
        judge = judges[index]
        share = run.part(run.left_s() / (len(troubled) - done), shows="nothing")
        if not run.over():
            found = searched_plans(judge.scenario, judge.old, judge.now_h, judge.kept, settings, share)
            parts[index] = judge.best([parts[index], *map(judge.audited, found)])
    stopped = run.why_over() if run.over() else "stalled"
    return joined([part.plan for part in parts]).replace(disturbances=plan.disturbances, stopped=stopped)


class _Remainder:
    """What a plan has still to do, as an instance for the solver."""

    def __init__(self, judge: Judge, settings: Settings, run: Run) -> None:
        scenario = judge.scenario
        plan = judge.old
        at_h = judge.now_h
        kept = judge.kept
        outcome = audit(scenario, plan)
        stowage = Stowage(scenario)
        self._judge = judge
        self._settings = settings
        self._run = run
        shown = judge.audited(run.plan) if run.plan else None
        self._shown = _with_all_harm(judge.rank(shown), shown) if shown else None
        self._navigator = Navigator(scenario)
        self._splits = split_fleet(self._navigator, plan, outcome, at_h, kept)
        self._harm = harm(outcome)
        self._cost = outcome.cost
        begun = {lift.cargo for lift in outcome.outside_lifts if lift.moor_h < at_h - HOURS_TOLERANCE}
        self._past = Plan(
            ships=tuple(Ship(name=s.start.name, tanker=s.start.tanker, calls=s.past) for s in self._splits),
            outside_lifts=tuple(lift for lift in plan.outside_lifts if lift.cargo in begun),
            disturbances=plan.disturbances,
        )
        outside = (outside_call(scenario, lift) for lift in plan.outside_lifts if lift.cargo not in begun)
        is_firm = scenario.firm_h and kept.lift_weight
        self._state = replace(
            _state_after(scenario, self._past, at_h),
            outside_lifts=tuple(baseline_call(stowage, OUTSIDE, call, kept) for call in outside),
            firm_until_h=at_h + scenario.firm_h if is_firm else -math.inf,
            voyage_cost=judge.voyage_cost if kept.lift_weight else 0,
        )

    def solved(self, wary: bool, run: Run) -> Iterator[Plan]:
        """The plan that does least harm. If that is dear, also one that may do as much as the old one."""
        scenario = self._judge.scenario
        plan = self._judge.old
        at_h = self._judge.now_h
        ships = tuple(
            replace(s.start, slowdown=1 / outlook.slowest(scenario, plan, "slow", s.start.name, at_h, wary))
            for s in self._splits
        )
        instance = Instance(outlook.disturbed(scenario, plan, at_h, wary), replace(self._state, ships=ships))
        past_harm = self._past_harm()
        harm_ahead = max(0.0, self._harm - past_harm)
        retimed = self._retimed(instance, run, past_harm)
        if retimed and not retimed.rank.harm:
            yield retimed.plan
            if self._is_enough(retimed.rank):
                return
        least = self._search(
            instance, run.part(run.left_s() * (_FIRST_PASS if harm_ahead else 1)), 0, past_harm
        )
        if retimed and retimed.rank.harm and self._harm_of(retimed.plan) < self._harm_of(least):
            yield retimed.plan  # it has been shown as progress, so a search cut short must not lose it
        yield from filter(None, [least])
        is_cheap = (
            least and least.is_valid and (least.cost or 0) <= self._cost + _CHEAP * self._judge.voyage_cost
        )
        if harm_ahead > NO_HARM and not is_cheap and not run.over():
            yield from filter(None, [self._search(instance, run.part(run.left_s()), harm_ahead, past_harm)])

    def _harm_of(self, plan: Plan | None) -> float:
        return harm(audit(self._judge.scenario, plan)) if plan and plan.is_valid else math.inf

    def _past_harm(self) -> float:
        """At the least: the lateness of what is done, and the losses so far."""
        judge = self._judge
        outcome = audit(judge.scenario, self._past)
        lost_m3 = sum(tank.lost_m3 for tank in outcome.tanks)
        so_far_m3 = sum(
            spell.volume_m3
            * min(1.0, (judge.now_h - spell.from_h) / max(spell.to_h - spell.from_h, HOURS_TOLERANCE))
            for tank in outcome.tanks
            for spell in tank.spells
            if spell.from_h < judge.now_h
        )
        return outcome.costs.lateness + (outcome.costs.losses * so_far_m3 / lost_m3 if lost_m3 else 0.0)

    def _retimed(self, instance: Instance, run: Run, past_harm: float) -> Best | None:
        """The same calls at other hours, speeds and volumes. It is quick, and needs no compiled code."""
        if not (self._judge.kept.lift_weight and instance.earlier_calls) or run.over():
            return None
        from fgsp._solvers.continuous.retiming.promptness import with_prompt_discharges
        from fgsp._solvers.continuous.retiming.retime import retime

        control = Controller(instance, self._settings, run, partial(self._judged, past_harm))
        preferences = self._preferences(instance, 0)
        seconds = _RETIMING_SHARE * (self._settings.work_limit or run.left_s())
        with control.guard("Retiming"), control.deadline(seconds) as deadline:
            found = retime(instance, earlier_timetable(instance), preferences, deadline)
            if found.valid:
                control.offer(with_prompt_discharges(instance, found.timetable, preferences, run.over))
        return control.valid

    def _is_enough(self, rank: Rank) -> bool:
        """Whether it keeps everything, and a search could not save the price of one new call."""
        most = self._judge.planned_cost + NEW_CALL * self._judge.voyage_cost
        return rank.keeps_preferences and max(rank.cost, self._cost - self._harm) <= most

    def _judged(self, tolerated: float, rest: Plan) -> tuple[Plan, Rank]:
        if any(outlook.is_never(call.start_h) for ship in rest.ships for call in ship.calls):
            return Plan(ships=()), Rank(broken_rules=10**9)
        candidate = self._judge.audited(self._whole(rest))
        is_sound = candidate.outcome.valid and not candidate.breaches
        plan = candidate.plan.replace(status="feasible" if is_sound else "unknown")
        ranked = self._judge.rank(candidate, tolerated)
        strict = _with_all_harm(ranked, candidate)
        if is_sound and (self._shown is None or strict < self._shown):
            self._shown = strict
            self._run.report(cost=plan.cost, plan=plan)
        return plan, ranked

    def _preferences(self, instance: Instance, tolerated: float) -> Preferences:
        preferences = instance.preferences(self._settings.margin_h)
        return replace(preferences, forgiven_h=self._judge.forgiven_h, tolerated_harm=tolerated)

    def _search(self, instance: Instance, run: Run, tolerated: float, past_harm: float) -> Plan | None:
        from fgsp._solvers.continuous.solver import solve_continuous

        judged = partial(self._judged, tolerated + past_harm)
        found = solve_continuous(
            instance, self._preferences(instance, tolerated), self._settings, run, judged
        )
        if found.plan is None or found.plan.status is None:
            return None
        return found.plan.replace(stopped=found.stopped)

    def _whole(self, rest: Plan) -> Plan:
        judge = self._judge
        calls = {ship.name: ship.calls for ship in rest.ships}
        whole = judge.old.replace(
            ships=tuple(
                split.whole(self._navigator, calls.get(split.start.name, ())) for split in self._splits
            ),
            outside_lifts=(*self._past.outside_lifts, *rest.outside_lifts),
        )
        return held_to_etas(judge.scenario, whole, judge.now_h)


def _with_all_harm(rank: Rank, candidate: Candidate) -> Rank:
    """To compare plans of passes that tolerate different amounts of it."""
    return rank._replace(harm=round(harm(candidate.outcome), 2))


def _state_after(scenario: Scenario, past: Plan, at_h: float) -> InitialState:
    """Tanks and berths once the calls in hand are over."""
    outcome = audit(scenario, past)
    busy = defaultdict(list)
    for place, end_h in (
        (c.place, c.end_h) for group in (outcome.calls, outcome.outside_lifts) for c in group
    ):
        busy[place].append(end_h)
    ports = {port.name for port in scenario.ports}
    stock = {}
    for tank in outcome.tanks:
        hour = max([at_h, *busy.get(tank.place, ())])
        stock[tank.place, tank.grade if tank.place in ports else None] = hour, _stock_m3(tank.stock, hour)
    for transfer in scenario.transfers:
        if transfer.volume_m3:
            busy[transfer.place].append(transfer.to_h)
    lifted = {call.cargo for ship in past.ships for call in ship.calls if call.cargo}
    return InitialState(
        ships=(),
        now_h=at_h,
        stock=stock,
        busy_until_h={place: tuple(hours) for place, hours in busy.items()},
        lifted=frozenset(lifted | {lift.cargo for lift in past.outside_lifts}),
    )


def _stock_m3(points: Sequence[tuple[float, float]], hour: float) -> float:
    after = bisect_right(points, hour, key=lambda point: point[0])
    if after == len(points):
        return points[-1][1]
    (from_h, from_m3), (to_h, to_m3) = points[after - 1 : after + 1]
    return from_m3 + (to_m3 - from_m3) * (hour - from_h) / (to_h - from_h)
