"""What a scheduler did to a plan by hand."""

from typing import NamedTuple

from fgsp._model.plan import Call, Plan

CELLS = ("ship", "place", "depart_h", "knots", "start_h", "volume_m3", "cargo", "contents")
NEEDED = ("place", "depart_h", "knots", "start_h", "volume_m3")  # of a call


class Written(NamedTuple):
    """A row as fgsp wrote it."""

    ship: str | None  # none: an outside lift
    number: int  # of the ship's calls, from 1
    call: Call


class Edit(NamedTuple):
    where: str  # the file and row, for messages
    changed: frozenset[str] = frozenset()  # of CELLS; in an added row, all that it gives
    missing: frozenset[str] = frozenset()  # of CELLS: left empty, and filled with a stand-in
    was: Written | None = None  # none: added, or from a file that keeps no record


class EditedPlan(NamedTuple):
    plan: Plan
    calls: dict[tuple[str, int], Edit]  # by ship, and index into its calls
    outside_lifts: dict[str, Edit]  # by cargo
