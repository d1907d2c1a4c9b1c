"""The sentences that lead a result, in the terminal, on a page and in a notebook."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from fgsp._auditing.outcome import Audit
from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.display import Display
from fgsp._model.plan import Plan
from fgsp._reporting import words
from fgsp._reporting.tables.programme import late_cargoes
from fgsp._studies.risk.outcome import Chance, Risk
from fgsp._studies.whatif.outcome import Chain, WhatIf

if TYPE_CHECKING:  # the studies import the solvers, which take a second to load
    from fgsp._studies.compare import Alternative, Comparison
    from fgsp._studies.robust import Robustness
    from fgsp._studies.sweep import Sweep

_SAME = "the same"


@dataclass(frozen=True)
class Verdict:
    tone: Literal["good", "warn", "bad", "neutral"]
    headline: str
    detail: str = ""


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def warnings(audit: Audit) -> list[str]:
    return [remark for remark in audit.remarks if remark.startswith("Warning:")]


def other_remarks(audit: Audit) -> tuple[str, ...]:
    return tuple(remark for remark in audit.remarks if remark not in warnings(audit))


def losses(display: Display, audit: Audit) -> str:
    """A sentence on the oil lost; empty if none is."""
    amounts = (
        (audit.lost_production_m3, "of production is shut in"),
        (audit.unmet_demand_m3, "of demand is unmet"),
    )
    told = [f"{display.amount(m3)} {what}" for m3, what in amounts if m3 > VOLUME_TOLERANCE_M3]
    return f"{' and '.join(told)}." if told else ""


def lateness(display: Display, audit: Audit) -> str:
    names = [row["cargo"] for row in late_cargoes(display, audit).rows]
    return f"Late or missed: {words.some(names)}." if names else ""


def of_audit(display: Display, audit: Audit, disturbances: int = 0) -> Verdict:
    harm = _joined(losses(display, audit), lateness(display, audit))
    if not audit.valid:
        broken = f"The audit finds {words.count(len(audit.violations), 'violation')}."
        return Verdict("bad", "This plan fails the audit", _joined(broken, harm))
    replayed = "Replayed by simulation"
    if disturbances:
        replayed += f" under the {words.count(disturbances, 'disturbance')} it was replanned for"
    if not harm:
        return Verdict(
            "good", "This plan passes the audit", f"{replayed}: no rule is broken and no oil is lost."
        )
    detail = _joined(f"{replayed}: no rule is broken.", harm, "The plan pays for that.", loss_causes(audit))
    return Verdict("warn", f"This plan passes the audit, but {_harm_in_brief(audit)}", detail)


def validity(display: Display, audit: Audit) -> Verdict:
    """The line that ends a valid plan. It is good only if no oil is lost and no cargo is late."""
    harm = _joined(losses(display, audit), lateness(display, audit))
    if not harm:
        return Verdict("good", "Valid: the replay breaks no rule.")
    headline = f"Valid, but it {_harm_in_brief(audit)}, at a price. The replay breaks no rule."
    return Verdict("warn", headline, loss_causes(audit))


def _harm_in_brief(audit: Audit) -> str:
    if audit.lost_production_m3 > VOLUME_TOLERANCE_M3:
        return "loses oil"
    return "leaves demand unmet" if audit.unmet_demand_m3 > VOLUME_TOLERANCE_M3 else "has late cargoes"


def loss_causes(audit: Audit) -> str:
    """Those that a revision saved with the plan."""
    causes = {tank.place: tank.cause for tank in audit.tanks if tank.cause}
    return " ".join(f"Cause of the loss at {place}: {cause}." for place, cause in causes.items())


def proof(plan: Plan, audit: Audit, of_cost: float) -> str:
    """What the solver proved. A plan that no longer costs what it says was edited, so its claims lapse."""
    if not audit.valid or plan.cost is None or not math.isclose(plan.cost, audit.cost, rel_tol=1e-6):
        return ""
    if plan.status == "optimal":
        return "proven optimal"
    if plan.lower_bound is None or of_cost <= 0:
        return ""
    return f"{words.percent((audit.cost - plan.lower_bound) / of_cost)} gap to the lower bound"


def of_whatif(display: Display, result: WhatIf) -> Verdict:
    outcome, late = result.outcome, lateness(display, result.outcome)
    anyway = "" if result.planned.valid else "The plan fails the audit even without these disturbances."
    tone: Literal["warn", "bad"] = "warn" if outcome.valid else "bad"
    if lost := losses(display, outcome):
        before = losses(display, result.planned)
        return Verdict(tone, "Oil is lost", _joined(lost, before and f"As planned, {before}", late, anyway))
    if late:
        return Verdict(tone, "No oil is lost, but not every cargo is kept", _joined(late, anyway))
    if not outcome.valid:
        broken = f"The replay finds {words.count(len(outcome.violations), 'violation')}."
        return Verdict("bad", "No oil is lost, but rules are broken", _joined(broken, anyway))
    return Verdict("good", "The plan holds", _joined("No oil is lost and no rule is broken.", anyway))


def worst_first(chains: Iterable[Chain]) -> list[Chain]:
    return sorted(chains, key=lambda chain: (-chain.volume_m3, chain.from_h - chain.to_h))


def chain_title(display: Display, chain: Chain) -> str:
    if chain.cargo:
        cost = f", which costs {display.money(chain.late_cost)} {display.scenario.currency}".rstrip()
        return f"{chain.cargo} is late at {chain.place}{cost if chain.late_cost else ''}"
    what = "shut in" if any(fpso.name == chain.place for fpso in display.scenario.fpsos) else "unmet"
    tank = words.titled(chain.place, chain.grade or "")
    return f"{tank}: {display.amount(chain.volume_m3)} {what} from {display.moment(chain.from_h)}"


def interval(chance: Chance) -> str:
    return f"95% interval {words.chance(chance.low)} to {words.chance(chance.high)}"


def of_risk(risk: Risk) -> Verdict:
    chance = risk.shut_in_in_horizon
    others = {
        "A cargo is late": risk.late_cargo.probability,
        "A port runs dry": risk.unmet_demand.probability,
    }
    told = [f"{interval(chance)}.", *(f"{what} in {words.chance(p)}." for what, p in others.items() if p)]
    if not risk.planned.valid:
        told.append("The plan is NOT VALID even undisturbed; fgsp audit says why.")
    runs = words.count(risk.runs, "run")
    headline = f"No shut-in within the horizon in {runs}"
    if chance.probability:
        headline = f"A shut-in within the horizon in {words.chance(chance.probability)} of {runs}"
    calm = not (chance.probability or any(others.values()))
    return Verdict("bad" if not risk.planned.valid else "good" if calm else "warn", headline, _joined(*told))


def assumptions(risk: Risk) -> str:
    drawn = risk.uncertainty
    return (
        f"Assumed, as standard deviations: {drawn.sailing_percent:g}% on sailing times, "
        f"{drawn.pumping_percent:g}% on pumping times and {drawn.production_percent:g}% on each week's "
        f"production. Breakdowns: {drawn.breakdowns_per_year:g} a year for each ship, of "
        f"{drawn.repair_h:g} h on average. Nobody replans during a run. Seed {risk.seed}."
    )


def _less(share: float) -> str:
    return _SAME if abs(share) < 5e-4 else f"{words.percent(abs(share))} {'more' if share < 0 else 'less'}"


def of_comparison(result: Comparison) -> Verdict:
    best, *others = result.alternatives
    if not (best.figures and best.figures.valid):
        return Verdict("bad", "No valid optimised plan was found", "There are no savings to state.")
    own = next((one for one in others if one.policy == "baseline"), None)
    invalid = "Your own plan fails the audit." if own and not (own.figures and own.figures.valid) else ""
    rivals = [one for one in others if one.cost_saved is not None and one.policy != "schemes ignored"]
    if not rivals:
        return Verdict("neutral", "Only the optimised plan is valid", invalid or "No other passes the audit.")
    rival = min(rivals, key=lambda one: (one is not own, one.cost_saved or 0))
    name = "your own" if rival is own else f"the best alternative, “{rival.policy}”"
    how_much = _less(rival.cost_saved or 0)
    headline = f"The optimised plan costs {how_much} {'as' if how_much == _SAME else 'than'} {name}"
    return Verdict("neutral", headline, _joined(_savings(rival), invalid))


def _savings(rival: Alternative) -> str:
    sunk = rival.figures and rival.figures.audit.costs.sunk_hire
    shares = (
        (rival.variable_cost_saved if sunk else None, "changeable cost"),
        # On the same footing: spreading sunk hire would favour whichever plan lifts more.
        (rival.variable_cost_per_m3_saved if sunk else rival.cost_per_m3_saved, "per volume lifted"),
        (rival.co2_saved, "CO₂"),
    )
    told = ", ".join(f"{_less(share)} {what}" for share, what in shares if share is not None)
    return told and f"That is {told}."


def of_sweep(result: Sweep) -> Verdict:
    total = len(result.points)
    solved = sum(bool(point.figures and point.figures.valid) for point in result.points)
    span = f" from {result.points[0].value:g} to {result.points[-1].value:g}" if total > 1 else ""
    detail = f"Points with a plan that passes the audit: {solved} of {total}."
    return Verdict("neutral" if solved else "bad", result.title + span, detail)


def of_robustness(result: Robustness) -> Verdict:
    risks = [option.risk for option in result.options if option.risk]
    if not risks:
        if any(option.figures and option.figures.valid for option in result.options):
            return Verdict("neutral", "Stopped before any plan was replayed")
        return Verdict("bad", "No margin has a valid plan")
    draws = f"Each plan is replayed under the same {words.count(risks[0].runs, 'random draw')}."
    return Verdict("neutral", f"{words.count(len(risks), 'margin')} to choose from", draws)
