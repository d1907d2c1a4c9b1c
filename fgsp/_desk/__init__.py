"""The desk: a folder of numbered revisions of a scenario and its plan."""

from fgsp._desk.desk import Desk, DeskMovedOn, NoValidPlan, Trial, is_desk
from fgsp._desk.revision import Revision
from fgsp._desk.totals import Totals

__all__ = ["Desk", "DeskMovedOn", "NoValidPlan", "Revision", "Totals", "Trial", "is_desk"]
