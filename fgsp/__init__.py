"""A green scheduler for shuttle-tanker fleets. The names in `__all__` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fgsp._model import result as _result
from fgsp._siblings import avoid_clashes as _avoid_clashes

__version__ = "0.2.0"

if TYPE_CHECKING:
    from fgsp import editing as editing
    from fgsp import plotting as plotting
    from fgsp._auditing.carbon.records import CarbonStatement as CarbonStatement
    from fgsp._auditing.carbon.records import CargoAccount as CargoAccount
    from fgsp._auditing.carbon.records import FuelAccount as FuelAccount
    from fgsp._auditing.carbon.records import FuelEuAccount as FuelEuAccount
    from fgsp._auditing.carbon.records import LegOrStay as LegOrStay
    from fgsp._auditing.carbon.records import SchemeAccount as SchemeAccount
    from fgsp._auditing.carbon.records import VoyageAccount as VoyageAccount
    from fgsp._auditing.carbon.statement import carbon_statement as carbon_statement
    from fgsp._auditing.outcome import Activity as Activity
    from fgsp._auditing.outcome import Audit as Audit
    from fgsp._auditing.outcome import CallOutcome as CallOutcome
    from fgsp._auditing.outcome import CargoOutcome as CargoOutcome
    from fgsp._auditing.outcome import Costs as Costs
    from fgsp._auditing.outcome import LossInterval as LossInterval
    from fgsp._auditing.outcome import Oil as Oil
    from fgsp._auditing.outcome import OutsideLiftOutcome as OutsideLiftOutcome
    from fgsp._auditing.outcome import OwnerOutcome as OwnerOutcome
    from fgsp._auditing.outcome import ShipEmissions as ShipEmissions
    from fgsp._auditing.outcome import TankOutcome as TankOutcome
    from fgsp._auditing.outcome import Violation as Violation
    from fgsp._auditing.replay import audit as audit
    from fgsp._desk.desk import Desk as Desk
    from fgsp._desk.desk import DeskMovedOn as DeskMovedOn
    from fgsp._desk.desk import NoValidPlan as NoValidPlan
    from fgsp._desk.desk import Trial as Trial
    from fgsp._desk.revision import Revision as Revision
    from fgsp._desk.totals import Position as Position
    from fgsp._desk.totals import Totals as Totals
    from fgsp._geo.distances import SeaDistances as SeaDistances
    from fgsp._geo.distances import SeaLeg as SeaLeg
    from fgsp._geo.distances import sea_distances as sea_distances
    from fgsp._io.actuals import load_actuals as load_actuals
    from fgsp._io.actuals import save_actuals as save_actuals
    from fgsp._io.disturbances import load_disturbances as load_disturbances
    from fgsp._io.examples import load_example as load_example
    from fgsp._io.forecasts import Forecast as Forecast
    from fgsp._io.forecasts import load_forecast as load_forecast
    from fgsp._io.plans import load_plan as load_plan
    from fgsp._io.scenarios import load as load
    from fgsp._io.scenarios import save as save
    from fgsp._io.waves import WaveRecord as WaveRecord
    from fgsp._io.waves import load_waves as load_waves
    from fgsp._model.actual import Actual as Actual
    from fgsp._model.disturbance import Disturbance as Disturbance
    from fgsp._model.errors import InputError as InputError
    from fgsp._model.plan import Call as Call
    from fgsp._model.plan import Cause as Cause
    from fgsp._model.plan import Content as Content
    from fgsp._model.plan import Diversion as Diversion
    from fgsp._model.plan import Loss as Loss
    from fgsp._model.plan import OutsideLift as OutsideLift
    from fgsp._model.plan import Plan as Plan
    from fgsp._model.plan import Ship as Ship
    from fgsp._model.scenario import CallTerms as CallTerms
    from fgsp._model.scenario import Cargo as Cargo
    from fgsp._model.scenario import ConsumptionChange as ConsumptionChange
    from fgsp._model.scenario import Distance as Distance
    from fgsp._model.scenario import DistanceToGo as DistanceToGo
    from fgsp._model.scenario import Fpso as Fpso
    from fgsp._model.scenario import Fuel as Fuel
    from fgsp._model.scenario import OnBoard as OnBoard
    from fgsp._model.scenario import Owner as Owner
    from fgsp._model.scenario import Passage as Passage
    from fgsp._model.scenario import Period as Period
    from fgsp._model.scenario import Port as Port
    from fgsp._model.scenario import ProductionChange as ProductionChange
    from fgsp._model.scenario import Scenario as Scenario
    from fgsp._model.scenario import Speed as Speed
    from fgsp._model.scenario import Tank as Tank
    from fgsp._model.scenario import Tanker as Tanker
    from fgsp._model.scenario import Transfer as Transfer
    from fgsp._model.scenario import Vessel as Vessel
    from fgsp._operations.nominating.nominate import Nomination as Nomination
    from fgsp._operations.nominating.nominate import nominate as nominate
    from fgsp._operations.repairing.repair import Repair as Repair
    from fgsp._operations.repairing.repair import repair as repair
    from fgsp._operations.replanning.replan import Replan as Replan
    from fgsp._operations.replanning.replan import replan as replan
    from fgsp._operations.revising.causes import FirmChange as FirmChange
    from fgsp._operations.revising.changes import Booking as Booking
    from fgsp._operations.revising.changes import Change as Change
    from fgsp._operations.revising.revision import FreeSolve as FreeSolve
    from fgsp._operations.rolling.differences import Difference as Difference
    from fgsp._operations.rolling.roll import Elapsed as Elapsed
    from fgsp._operations.rolling.roll import Roll as Roll
    from fgsp._operations.rolling.roll import roll as roll
    from fgsp._reporting.carbon_workbook import save_carbon_statement as save_carbon_statement
    from fgsp._reporting.html.pages import report as report
    from fgsp._reporting.html.pages import study_report as study_report
    from fgsp._reporting.notices.issue import Notice as Notice
    from fgsp._reporting.notices.issue import Notices as Notices
    from fgsp._reporting.notices.issue import notices as notices
    from fgsp._reporting.schedule import save_plan as save_plan
    from fgsp._solvers.common.run import Progress as Progress
    from fgsp._solvers.driver import solve as solve
    from fgsp._studies.compare import Alternative as Alternative
    from fgsp._studies.compare import Comparison as Comparison
    from fgsp._studies.compare import compare as compare
    from fgsp._studies.kpis import Kpis as Kpis
    from fgsp._studies.risk.outcome import CargoRisk as CargoRisk
    from fgsp._studies.risk.outcome import Chance as Chance
    from fgsp._studies.risk.outcome import FpsoRisk as FpsoRisk
    from fgsp._studies.risk.outcome import PlaceRisk as PlaceRisk
    from fgsp._studies.risk.outcome import Risk as Risk
    from fgsp._studies.risk.outcome import Spread as Spread
    from fgsp._studies.risk.outcome import StockBand as StockBand
    from fgsp._studies.risk.outcome import Uncertainty as Uncertainty
    from fgsp._studies.risk.outcome import VoyageRisk as VoyageRisk
    from fgsp._studies.risk.study import risk as risk
    from fgsp._studies.robust import MarginOption as MarginOption
    from fgsp._studies.robust import Robustness as Robustness
    from fgsp._studies.robust import robust as robust
    from fgsp._studies.seeds import solve_seeds as solve_seeds
    from fgsp._studies.sweep import CommonVoyage as CommonVoyage
    from fgsp._studies.sweep import Point as Point
    from fgsp._studies.sweep import Sweep as Sweep
    from fgsp._studies.sweep import sweep as sweep
    from fgsp._studies.whatif.outcome import Chain as Chain
    from fgsp._studies.whatif.outcome import CriticalTask as CriticalTask
    from fgsp._studies.whatif.outcome import CriticalTasks as CriticalTasks
    from fgsp._studies.whatif.outcome import Queue as Queue
    from fgsp._studies.whatif.outcome import Slip as Slip
    from fgsp._studies.whatif.outcome import WhatIf as WhatIf
    from fgsp._studies.whatif.study import critical_tasks as critical_tasks
    from fgsp._studies.whatif.study import whatif as whatif

# Loaded on first use: the solver's imports alone take a second.
_MODULES = {
    "_auditing.carbon.records": (
        "CarbonStatement CargoAccount FuelAccount FuelEuAccount LegOrStay SchemeAccount VoyageAccount"
    ),
    "_auditing.carbon.statement": "carbon_statement",
    "_auditing.outcome": (
        "Activity Audit CallOutcome CargoOutcome Costs LossInterval Oil OutsideLiftOutcome "
        "OwnerOutcome ShipEmissions TankOutcome Violation"
    ),
    "_auditing.replay": "audit",
    "_desk.desk": "Desk DeskMovedOn NoValidPlan Trial",
    "_desk.revision": "Revision",
    "_desk.totals": "Position Totals",
    "_geo.distances": "SeaDistances SeaLeg sea_distances",
    "_io.actuals": "load_actuals save_actuals",
    "_io.disturbances": "load_disturbances",
    "_io.examples": "load_example",
    "_io.forecasts": "Forecast load_forecast",
    "_io.plans": "load_plan",
    "_io.scenarios": "load save",
    "_io.waves": "WaveRecord load_waves",
    "_model.actual": "Actual",
    "_model.disturbance": "Disturbance",
    "_model.errors": "InputError",
    "_model.plan": "Call Cause Content Diversion Loss OutsideLift Plan Ship",
    "_model.scenario": (
        "CallTerms Cargo ConsumptionChange Distance DistanceToGo Fpso Fuel OnBoard Owner Passage "
        "Period Port ProductionChange Scenario Speed Tank Tanker Transfer Vessel"
    ),
    "_operations.nominating.nominate": "Nomination nominate",
    "_operations.repairing.repair": "Repair repair",
    "_operations.replanning.replan": "Replan replan",
    "_operations.revising.causes": "FirmChange",
    "_operations.revising.changes": "Booking Change",
    "_operations.revising.revision": "FreeSolve",
    "_operations.rolling.differences": "Difference",
    "_operations.rolling.roll": "Elapsed Roll roll",
    "_reporting.carbon_workbook": "save_carbon_statement",
    "_reporting.html.pages": "report study_report",
    "_reporting.notices.issue": "Notice Notices notices",
    "_reporting.schedule": "save_plan",
    "_solvers.common.run": "Progress",
    "_solvers.driver": "solve",
    "_studies.compare": "Alternative Comparison compare",
    "_studies.kpis": "Kpis",
    "_studies.risk.outcome": (
        "CargoRisk Chance FpsoRisk PlaceRisk Risk Spread StockBand Uncertainty VoyageRisk"
    ),
    "_studies.risk.study": "risk",
    "_studies.robust": "MarginOption Robustness robust",
    "_studies.seeds": "solve_seeds",
    "_studies.sweep": "CommonVoyage Point Sweep sweep",
    "_studies.whatif.outcome": "Chain CriticalTask CriticalTasks Queue Slip WhatIf",
    "_studies.whatif.study": "critical_tasks whatif",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}
_PUBLIC_MODULES = ("editing", "plotting")
__all__ = sorted([*_HOMES, *_PUBLIC_MODULES])


def __getattr__(name: str) -> Any:
    _avoid_clashes()  # again, since the program may have changed sys.path
    if name in _PUBLIC_MODULES:
        return import_module(f"fgsp.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'fgsp' has no attribute {name!r}")
    return getattr(import_module(f"fgsp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)


def _notebook_views() -> _result.Views:
    from fgsp._reporting import notebook

    return notebook


_avoid_clashes()
_result.show_with(_notebook_views)
