"""What each part of the solver does with each field of a scenario. A test fails for one that is not here.

A part SUPPORTS a field if it keeps the rule and pays the price as they are. It RELAXES one that it loosens,
estimates or leaves out. That is safe: every plan is audited, and a bound or a proof may only let more plans
in, or price them lower. Where it could not be safe, the part `Refuses`, and makes no claim. That works only
in a part that calls `refuses`, as CP-SAT does; a test fails for any other.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

from fgsp._solvers.continuous.instance.instance import Instance

Part = Literal["search", "retiming", "bound", "cpsat", "diagnosis"]


class Refuses(NamedTuple):
    when: Callable[[Instance], bool]  # otherwise it supports the field
    bounds_only: bool = False  # it may still prove that no plan is valid


SUPPORTS: Literal["supports"] = "supports"
RELAXES: Literal["relaxes"] = "relaxes"
Handling = Literal["supports", "relaxes"] | Refuses


class Declaration(NamedTuple):
    fields: dict[str, str]  # by record
    search: Handling = SUPPORTS
    retiming: Handling = SUPPORTS
    bound: Handling = SUPPORTS
    cpsat: Handling = SUPPORTS
    diagnosis: Handling = RELAXES


def _hours_differ_by_type(instance: Instance) -> bool:
    hours = ("mooring_h", "transfer_h", "h_per_m3")
    return any(
        getattr(s.quickest, name) != getattr(s.slowest, name) for s in instance.sites for name in hours
    )


def _has_unlimited_laden_ships(instance: Instance) -> bool:
    return any(ship.usable < ship.count for ship in instance.ships)


def _work_burns_less_than_idling(instance: Instance) -> bool:
    """On time charter, a needless call could then make a plan cheaper."""
    return any(min(v.alongside_per_h.min(), v.cost_per_nm.min()) < 0 for v in instance.classes)


DECLARATIONS = {
    "places, ships and the ways between them": Declaration(
        {
            "Scenario": "rules ports fpsos tankers ships cargoes distances passages call_terms",
            "Place": "name lat lon x_nm y_nm",
            "Distance": "origin to nm",
            "DistanceToGo": "to nm",
            "Passage": "origin to tanker barred",
            "CallTerms": "place tanker",
            "Tanker": "name speeds start_at barred",
            "Speed": "knots",
            "Vessel": "name tanker start_at lat lon x_nm y_nm distances_to_go bound_for",
        },
        diagnosis=SUPPORTS,
    ),
    "prices": Declaration(
        {
            "Scenario": "fuels carbon_tax_per_t taxed_share",
            "Fuel": "name kind price_per_t co2_t_per_t",
            "Place": "call_cost",
            "CallTerms": "call_cost",
            "Passage": "toll",
            "Tanker": "fixed_cost voyage_cost hire_per_h fuel transfer_fuel_t_per_h",
            "Speed": "cost_per_h fuel_t_per_h laden_fuel_t_per_h",
            "Vessel": "engaged",
            "Cargo": "outside_cost",
        }
    ),
    "the price of waiting, and time charters": Declaration(
        {"Tanker": "idle_fuel_t_per_h charter"},
        bound=RELAXES,
        cpsat=Refuses(_work_burns_less_than_idling, bounds_only=True),
    ),
    "carbon schemes, which proofs take at the least price that a leg or a wait could have": Declaration(
        {
            "Scenario": "eu_ets_price_per_t uk_ets_price_per_t fueleu_price_per_t fueleu_in_eea",
            "Fuel": "ch4_t_per_t n2o_t_per_t slip lcv_mj_per_kg wtt_g_per_mj zero_rated",
            "Place": "zone",
        },
        bound=RELAXES,
        cpsat=RELAXES,
    ),
    "what the search estimates": Declaration(
        {"Fpso": "port_of_call", "Vessel": "from_zone", "Scenario": "loss_discount_per_day"},
        search=RELAXES,
        bound=RELAXES,
        cpsat=RELAXES,
    ),
    "the hours of a call": Declaration({"Place": "mooring_h transfer_h transfer_m3_per_h"}),
    "the hours of a call by type, where CP-SAT has one set for a place": Declaration(
        {"CallTerms": "mooring_h transfer_h transfer_m3_per_h"}, cpsat=Refuses(_hours_differ_by_type)
    ),
    "a ship's room": Declaration(
        {"Scenario": "oil_density_t_per_m3", "Place": "max_draft_m", "Tanker": "capacity_m3 draft_m tpc_t"}
    ),
    "the largest cargo, which proofs do not hold outside ships to": Declaration(
        {"Place": "max_cargo_m3", "CallTerms": "max_cargo_m3"}, bound=RELAXES, cpsat=RELAXES
    ),
    "which oil goes where, and in what sizes": Declaration(
        {
            "Fpso": "grade min_lift_m3 parcels_m3 parcel_tolerance",
            "Port": "grades tanks cargoes_only",
            "Tank": "grade",
            "Tanker": "min_transfer_m3 segregations cargo_grade",
            "Vessel": "cargo_m3 cargo_grade on_board on_voyage",
            "OnBoard": "volume_m3 grade cargo port",
            "Cargo": "name fpso volume_m3 tolerance tankers ships port outside_only",
        },
        bound=RELAXES,
    ),
    "a laden type with no count, of which the search and CP-SAT have one ship": Declaration(
        {"Tanker": "count cargo_m3"}, cpsat=Refuses(_has_unlimited_laden_ships)
    ),
    "tanks": Declaration(
        {
            "Scenario": "horizon_h end_cover_h",
            "Fpso": "capacity_m3 stock_m3 min_stock_m3 end_stock_m3 shut_in_cost_per_m3 "
            "production_m3_per_h production_changes",
            "Port": "capacity_m3 stock_m3 min_stock_m3 end_stock_m3 unmet_cost_per_m3 "
            "consumption_m3_per_h consumption_changes",
            "Tank": "capacity_m3 stock_m3 min_stock_m3 end_stock_m3 unmet_cost_per_m3 "
            "consumption_m3_per_h consumption_changes",
            "ProductionChange": "from_h to_h production_m3_per_h",
            "ConsumptionChange": "from_h to_h consumption_m3_per_h",
        },
        bound=RELAXES,
    ),
    "berths and windows": Declaration(
        {
            "Scenario": "start timezone",
            "Place": "closed mooring_from_hour mooring_to_hour timezone",
            "Period": "from_h to_h",
            "Fpso": "berths earliest_h latest_h",
            "Port": "berths",
            "Tanker": "available_h off_hire",
            "Vessel": "available_h off_hire",
            "OnBoard": "deliver_from_h deliver_to_h late_cost_per_h",
            "Cargo": "from_h to_h deliver_from_h deliver_to_h late_cost_per_h",
        },
        bound=RELAXES,
    ),
    "preferences and reports, which no proof heeds": Declaration(
        {
            "Scenario": "margin_h firm_h keep_nominal buffer_h max_laden_wait_h",
            "Vessel": "reported_eta_h reported_eta_at",
        },
        bound=RELAXES,
        cpsat=RELAXES,
    ),
}

# These change neither a plan's validity nor its cost. A roll has counted `transfers` into the stocks.
WITHOUT_BEARING = {
    "Scenario": "format name notes currency barrels dates owners transfers",
    "Fpso": "connect_limit_m disconnect_limit_m last_cargo",
    "Period": "forecast",
    "Tanker": "deadweight_t dynamic_positioning",
    "OnBoard": "owner buyer",
    "Cargo": "owner buyer",
    "Owner": "fpso name share opening_m3",
    "Transfer": "place ship cargo grade volume_m3 from_h to_h advanced_m3 owner pumped_m3 due_h "
    "late_cost_per_h nominated_m3 tolerance tankers ships outside_cost",
}


def refuses(part: Part, instance: Instance, *, claims_a_bound: bool = True) -> bool:
    """Whether the instance uses a field in a way on which this part can base no claim."""
    handlings = (getattr(declaration, part) for declaration in DECLARATIONS.values())
    return any(
        isinstance(handling, Refuses)
        and (claims_a_bound or not handling.bounds_only)
        and handling.when(instance)
        for handling in handlings
    )
