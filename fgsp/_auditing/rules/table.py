"""Every rule. To add one, write a function that yields its violations, and list it here."""

from math import inf

from fgsp._auditing.call_log import Replayed
from fgsp._auditing.outcome import Violation
from fgsp._auditing.rules import calls, cargoes, fleet, tanks, terms, timing
from fgsp._auditing.rules.forms import Rule
from fgsp._model.display import Display

# Those that judge a ship's calls as they are written, whatever the other ships and the replay do.
CALL_RULES: tuple[Rule, ...] = (
    calls.speed,
    calls.barred_place,
    calls.barred_passage,
    calls.bound_for,
    calls.negative_volume,
    calls.min_lift,
    calls.min_transfer,
    calls.parcel,
    calls.overload,
    calls.segregations,
    calls.contents,
    calls.on_board,
    calls.grade_taken,
    calls.ends_at_port,
    terms.largest_cargo,
    terms.draft,
    terms.cargoes_only,
    cargoes.as_nominated,
    cargoes.carrier,
    cargoes.delivered_whole,
)
RULES: tuple[Rule, ...] = (
    # The plan as it is written
    fleet.count,
    fleet.fleet_list,
    fleet.left_idle,
    *CALL_RULES,
    fleet.diversions,
    cargoes.lifted_once,
    fleet.single_visit,
    # What its replay shows
    tanks.losses,
    tanks.end_stock,
    timing.on_time,
    timing.lift_window,
    timing.required_lift,
    cargoes.in_window,
    cargoes.never_lifted,
    cargoes.never_delivered,
    tanks.shortfall,
    timing.off_hire,
    timing.stranded,
)


def violations_in(run: Replayed, display: Display) -> tuple[Violation, ...]:
    """In order of time."""
    found = [violation for rule in RULES for violation in rule(run, display)]
    found.sort(key=lambda v: (-inf if v.hour is None else v.hour, v.place or "", v.ship or ""))
    return tuple(found)
