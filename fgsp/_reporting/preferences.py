"""What a plan's margin and preferences cost, as the solver found it."""

from math import isclose

from fgsp._auditing.outcome import Audit
from fgsp._model.display import Display
from fgsp._model.plan import Plan


def price_notes(display: Display, plan: Plan, audit: Audit) -> list[str]:
    """One sentence. None if the plan has no such price, or no longer costs what it says."""
    margin = f"margin of {plan.margin_h:g} h" if plan.margin_h else None
    if plan.preferences_cost is not None:
        subject = f"The preferences and the {margin} cost" if margin else "The preferences cost"
        price, pronoun = plan.preferences_cost, "them"
    elif margin and plan.margin_cost is not None:
        subject, price, pronoun = f"The {margin} costs", plan.margin_cost, "it"
    else:
        return []
    if not audit.valid or (plan.cost is not None and not isclose(plan.cost, audit.cost, rel_tol=1e-6)):
        return []
    money = f"{display.money(price)} {display.scenario.currency}".strip()
    share = f" ({price / (audit.cost - price):.1%})" if audit.cost > price else ""
    return [f"{subject} {money}{share} over the cheapest plan found without {pronoun}."]
