"""What optimising is worth: the optimised plan beside simpler ways to run the fleet."""

import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from fgsp._model.display import Display
from fgsp._model.errors import InputError, suggest
from fgsp._model.plan import Plan
from fgsp._model.result import Result
from fgsp._model.scenario import Scenario, Tanker
from fgsp._solvers import driver
from fgsp._studies.dedicated.dedications import Dedication, dedications
from fgsp._studies.jobs import Job, OnProgress, Runner, failure
from fgsp._studies.kpis import SHORT_H, Kpis, adopt_proofs, judged, ranks_above, replayed
from fgsp._studies.parameters import margin_to_keep

Policy = Literal["optimised", "fixed speed", "dispatcher", "dedicated", "baseline", "schemes ignored"]
_Better = Callable[[Kpis | None, Kpis | None], bool]
_SAME_VOLUME = 0.001
_SCHEME_PRICES = ("eu_ets_price_per_t", "uk_ets_price_per_t", "fueleu_price_per_t")


@dataclass(frozen=True)
class Alternative:
    """One way to run the fleet. Savings are shares of its own figures, given only between valid plans."""

    policy: Policy
    figures: Kpis | None  # none: no plan came out
    cost_per_m3: float | None = None  # lifted
    co2_kg_per_m3: float | None = None
    cost_saved: float | None = None  # by the optimised plan
    co2_saved: float | None = None
    cost_per_m3_saved: float | None = None
    co2_per_m3_saved: float | None = None
    notes: tuple[str, ...] = ()
    variable_cost_saved: float | None = None  # of the part that a plan can change
    variable_cost_per_m3_saved: float | None = None


@dataclass(frozen=True, repr=False)
class Comparison(Result):
    """The optimised plan first, then the baselines. All are audited against the same scenario."""

    alternatives: tuple[Alternative, ...]
    notes: tuple[str, ...] = ()
    margin_h: float = 0  # the safety margin that the solves kept


def compare(
    scenario: Scenario,
    *,
    baseline: Plan | None = None,
    margin_h: float | None = None,
    fixed_knots: float | Mapping[str, float] | None = None,
    time_limit_s: float = 20,
    seed: int = 0,
    work_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> Comparison:
    """Solve the scenario freely and at one speed per type; under the continuous rules also by dispatching
    and with dedicated tankers, and as if the carbon schemes were free. The limits hold for each solve.

    `baseline` is a plan of your own, to set beside them; the free search starts from it if it is valid.
    Every solve keeps `margin_h`, which is the scenario's unless given.
    The fixed speed is each type's middle one, or its nearest to `fixed_knots`, which may be given by type.
    """
    runner = Runner(time_limit_s, seed, work_limit, workers, scheduler, on_progress, cancel=cancel)
    margin_h = margin_to_keep(scenario, margin_h)
    fixed = at_fixed_speed(scenario, fixed_knots)
    baselines = [_given(scenario, baseline)] if baseline else []
    shared_out = dedications(scenario) if scenario.rules == "continuous" else []
    jobs = [Job(scenario, margin_h, _start(baselines[0].figures) if baseline else None)]
    unpriced = _without_schemes(scenario)
    variants = (fixed, *(one.scenario for one in shared_out), *filter(None, [unpriced]))
    own, at_fixed, *others = runner.run("Plans solved", jobs + [Job(one, margin_h) for one in variants])
    if isinstance(own, InputError):
        raise own
    free = replayed(scenario, own)
    better = partial(ranks_above, scenario, margin_h=margin_h)
    baselines.append(
        _or_free(_fixed_speed(scenario, fixed, at_fixed), free, _keeps_speeds(free, fixed), better)
    )
    if scenario.rules == "continuous":
        apart = _dedicated(scenario, shared_out, others[: len(shared_out)], better)
        baselines += [_dispatcher(scenario), _or_free(apart, free, _is_dedicated(free, scenario), better)]
    if unpriced:
        so_far = _optimised(scenario, own, free, baselines, margin_h).figures
        baselines.append(_schemes_ignored(scenario, unpriced, others[-1], so_far, margin_h))
    best = _optimised(scenario, own, free, baselines, margin_h)
    alternatives = [_beside(best.figures, _with_margin_note(one, margin_h)) for one in (best, *baselines)]
    notes = (*runner.notes, *_scheme_notes(scenario, alternatives), *_stock_notes(alternatives))
    return Comparison(tuple(alternatives), notes, margin_h)


def at_fixed_speed(scenario: Scenario, knots: float | Mapping[str, float] | None = None) -> Scenario:
    names = [tanker.name for tanker in scenario.tankers]
    wanted = knots if isinstance(knots, Mapping) else {} if knots is None else dict.fromkeys(names, knots)
    for name, speed in wanted.items():
        if name not in names:
            raise InputError(f"fixed speed: there is no tanker type '{name}'. {suggest(name, names)}")
        if not 0 < speed < math.inf:
            raise InputError(f"fixed speed: {speed:g} is not a speed; give knots above 0.")

    def with_one_speed(tanker: Tanker) -> Tanker:
        speeds = sorted(tanker.speeds, key=lambda speed: speed.knots)
        aim = wanted.get(tanker.name, speeds[(len(speeds) - 1) // 2].knots)
        return tanker.replace(speeds=(min(speeds, key=lambda speed: abs(speed.knots - aim)),))

    return scenario.replace(tankers=tuple(map(with_one_speed, scenario.tankers)))


def _given(scenario: Scenario, plan: Plan) -> Alternative:
    notes = ["As you gave it, audited on this scenario."]
    if plan.disturbances:
        notes.append(
            "The disturbances that it records are left out, so that all plans face the same scenario."
        )
    return _alternative("baseline", judged(scenario, plan), None, *notes)


def _start(given: Kpis | None) -> Plan | None:
    """A valid baseline, without the pins that would tie the search to it."""
    if given is None or not given.valid:
        return None
    plan = given.plan
    return plan.replace(
        ships=[
            ship.replace(calls=[call.replace(pinned=False) for call in ship.calls]) for ship in plan.ships
        ],
        outside_lifts=[lift.replace(pinned=False) for lift in plan.outside_lifts],
    )


def _fixed_speed(scenario: Scenario, fixed: Scenario, found: Plan | Exception) -> Alternative:
    speeds = ", ".join(f"{tanker.name} {tanker.speeds[0].knots:g}" for tanker in fixed.tankers)
    notes = [f"Knots: {speeds}."]
    if isinstance(found, Plan):
        if found.status == "optimal":
            notes.append("Proven the cheapest plan at these speeds.")
        elif found.status == "infeasible":
            notes.append("No valid plan exists at these speeds.")
        elif found.gap is not None:
            notes.append(f"Within {found.gap:.1%} of the cheapest possible at these speeds.")
    return _alternative("fixed speed", replayed(scenario, found), found, *notes)


def _without_schemes(scenario: Scenario) -> Scenario | None:
    """None if they cost nothing as it is."""
    keys = [key for key in _SCHEME_PRICES if getattr(scenario, key)]
    return scenario.replace(**dict.fromkeys(keys, 0)) if keys and scenario.has_zones else None


def _schemes_ignored(
    scenario: Scenario, unpriced: Scenario, found: Plan | Exception, free: Kpis | None, margin_h: float
) -> Alternative:
    """The plan that looks best without the schemes, and then pays them."""
    rule = "Planned as if both ETSs and FuelEU cost nothing, then charged for them."
    blind = replayed(unpriced, found)
    if free and blind and not ranks_above(unpriced, blind, judged(unpriced, free.plan), margin_h):
        same = "No plan found beats the optimised one even then, so ignoring them shows no loss."
        return _alternative("schemes ignored", free, found, rule, same)
    return _alternative("schemes ignored", replayed(scenario, found), found, rule)


def _dispatcher(scenario: Scenario) -> Alternative:
    plan = driver.dispatch(scenario)
    rule = "The next free ship goes to the FPSO nearest tank-top."
    return _alternative("dispatcher", replayed(scenario, plan), plan, rule)


def _dedicated(
    scenario: Scenario, shared_out: list[Dedication], found: list[Plan | Exception], better: _Better
) -> Alternative:
    best = None
    for dedication, plan in zip(shared_out, found, strict=True):
        figures = replayed(scenario, dedication.restored(plan)) if isinstance(plan, Plan) else None
        if better(figures, best):
            best = figures
    rule = "Each FPSO is lifted only by its own ship or ships, given to it by load and position."
    if any(tanker.charter == "time" for tanker in scenario.tankers):
        rule += " Time-chartered ships are paid for, used or not."
    failed = next((plan for plan in found if isinstance(plan, Exception)), None)
    return _alternative("dedicated", best, failed, rule)


def _keeps_speeds(figures: Kpis | None, fixed: Scenario) -> bool:
    knots = {tanker.name: tanker.speeds[0].knots for tanker in fixed.tankers}
    return figures is not None and all(
        call.knots == knots[ship.tanker] for ship in figures.plan.ships for call in ship.calls
    )


def _is_dedicated(figures: Kpis | None, scenario: Scenario) -> bool:
    fpsos = {fpso.name for fpso in scenario.fpsos}
    pairs = (
        {(call.place, call.ship) for call in figures.audit.calls if call.place in fpsos} if figures else set()
    )
    return len(pairs) == len({place for place, _ in pairs})


def _or_free(baseline: Alternative, free: Kpis | None, keeps_rule: bool, better: _Better) -> Alternative:
    """Where the free plan happens to keep a baseline's rule, a saving over it would be mere search noise."""
    if not (keeps_rule and better(free, baseline.figures)):
        return baseline
    note = "The optimised plan keeps this rule too, so it is used."
    return _alternative(baseline.policy, free, None, baseline.notes[0], note)


def _optimised(
    scenario: Scenario,
    own: Plan | Exception,
    best: Kpis | None,
    baselines: list[Alternative],
    margin_h: float,
) -> Alternative:
    notes = own.notes if isinstance(own, Plan) else ()
    for baseline in baselines:
        if ranks_above(scenario, baseline.figures, best, margin_h):
            best = baseline.figures
            whose = "your" if baseline.policy == "baseline" else f"the {baseline.policy}"
            notes = (f"This is {whose} plan: the free search found none better in its time.",)
    return _alternative("optimised", best and adopt_proofs(scenario, best, own, margin_h), own, *notes)


def _alternative(
    policy: Policy, figures: Kpis | None, found: Plan | Exception | None, *notes: str
) -> Alternative:
    if isinstance(found, Exception):
        notes += (f"A solve failed: {failure(found)}",)
    if figures is None:
        return Alternative(policy, None, notes=(*notes, "No plan was found."))
    if not figures.valid:
        first, *others = figures.audit.violations
        whose = "It" if policy == "baseline" else "The best plan found"
        more = f" The audit lists {len(others)} more." if others else ""
        notes += (f"{whose} is not valid, so no saving is given. {first.message}{more}",)
    if not figures.lifted_m3:
        return Alternative(policy, figures, notes=notes)
    per_m3 = figures.cost / figures.lifted_m3, 1000 * figures.co2_t / figures.lifted_m3
    return Alternative(policy, figures, *per_m3, notes=notes)


def _with_margin_note(alternative: Alternative, margin_h: float) -> Alternative:
    """A plan that skimps on the margin can be cheaper than the optimised one, and still be worse."""
    kept_h = alternative.figures.min_margin_h if alternative.figures and alternative.figures.valid else None
    if kept_h is None or kept_h >= margin_h - SHORT_H:
        return alternative
    note = f"It keeps only {kept_h:.1f} h of the {margin_h:g} h margin to tank-top."
    return replace(alternative, notes=(*alternative.notes, note))


def _beside(best: Kpis | None, alternative: Alternative) -> Alternative:
    figures = alternative.figures
    if alternative.policy == "optimised" or not (best and best.valid and figures and figures.valid):
        return alternative

    def saved(ours: float, theirs: float) -> float | None:
        return 1 - ours / theirs if theirs else None

    scale = figures.lifted_m3 / best.lifted_m3 if best.lifted_m3 else 0
    return replace(
        alternative,
        cost_saved=saved(best.cost, figures.cost),
        co2_saved=saved(best.co2_t, figures.co2_t),
        cost_per_m3_saved=saved(best.cost, figures.cost / scale) if scale else None,
        co2_per_m3_saved=saved(best.co2_t, figures.co2_t / scale) if scale else None,
        variable_cost_saved=saved(best.variable_cost, figures.variable_cost),
        variable_cost_per_m3_saved=saved(best.variable_cost, figures.variable_cost / scale)
        if scale
        else None,
    )


def _scheme_notes(scenario: Scenario, alternatives: list[Alternative]) -> tuple[str, ...]:
    best, blind = alternatives[0].figures, alternatives[-1]
    if blind.policy != "schemes ignored" or blind.cost_saved is None or not (best and blind.figures):
        return ()
    extra_cost = round(blind.figures.cost - best.cost, 2)
    extra = f"{Display.of(scenario).money(abs(extra_cost))} {scenario.currency}".strip()
    if extra_cost < 0:
        return (
            f"The plan that ignores the carbon schemes is {extra} cheaper, but keeps the margin, the "
            "preferences or the cargoes less well. To see what ignoring the schemes costs, allow more time.",
        )
    proven = (
        "" if best.status == "optimal" else " It is the difference between two searches, not a proven one."
    )
    return (f"Ignoring the carbon schemes when planning costs {extra}.{proven}",)


def _stock_notes(alternatives: list[Alternative]) -> tuple[str, ...]:
    best = alternatives[0].figures
    if best is None or not best.valid or not best.lifted_m3:
        return ()
    more = {
        alternative.policy.replace("baseline", "your plan"): alternative.figures.lifted_m3 / best.lifted_m3
        - 1
        for alternative in alternatives[1:]
        if alternative.figures and alternative.figures.valid
    }
    differing = [
        f"{name} {abs(share):.1%} {'more' if share > 0 else 'less'}"
        for name, share in more.items()
        if abs(share) > _SAME_VOLUME
    ]
    if not differing:
        return ()
    return (
        "The plans leave different stock at the end. Against the optimised plan, the oil lifted is: "
        f"{', '.join(differing)}. The saving per volume lifted allows for that.",
    )
