"""Typed edits on a plan's calls. `fgsp.editing` is the public face of this package."""

from fgsp._operations.editing.edits import (
    Add,
    Delete,
    Edit,
    Move,
    Pin,
    SetPort,
    SetVolume,
    ToTray,
    parse_edit,
)
from fgsp._operations.editing.faults import Fault
from fgsp._operations.editing.views import Alternative, Figures, PlannedCall, TrayItem
from fgsp._operations.editing.working import Proposal, WorkingPlan
from fgsp._operations.revising.changes import OUTSIDE, Change

__all__ = [
    "OUTSIDE",
    "Add",
    "Alternative",
    "Change",
    "Delete",
    "Edit",
    "Fault",
    "Figures",
    "Move",
    "Pin",
    "PlannedCall",
    "Proposal",
    "SetPort",
    "SetVolume",
    "ToTray",
    "TrayItem",
    "WorkingPlan",
    "parse_edit",
]
