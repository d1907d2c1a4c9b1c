"""A scenario compiled for the solver. Nothing else in the solver reads a `Scenario`."""

from fgsp._solvers.continuous.instance.cargoes import Cargo, Lot
from fgsp._solvers.continuous.instance.fleet import Ship, VesselClass
from fgsp._solvers.continuous.instance.instance import Instance, Preferences
from fgsp._solvers.continuous.instance.sites import CallTerms, Site, Span
from fgsp._solvers.continuous.instance.tanks import Tank

__all__ = [
    "CallTerms",
    "Cargo",
    "Instance",
    "Lot",
    "Preferences",
    "Ship",
    "Site",
    "Span",
    "Tank",
    "VesselClass",
]
