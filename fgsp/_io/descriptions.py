"""What each field of a scenario means, for the comments in workbooks and for the JSON Schema."""

from fgsp._io.parsing.fields import fields_of
from fgsp._io.tabular.columns import Column, column_for
from fgsp._io.tabular.sheets import LAYOUTS
from fgsp._model.scenario import Scenario

MEANINGS = {
    "format": "Version of the file format.",
    "name": "A name of its own. Ports and FPSOs may not share one.",
    "Scenario.name": "A title for results.",
    "notes": "Free text, such as sources and assumptions.",
    "rules": "continuous (any number of lifts) or single-visit (one lift an FPSO, one voyage a ship).",
    "timezone": "Zone of the dates that name none, such as America/Sao_Paulo.",
    "start": "The date and time of hour 0.",
    "horizon_h": "How far ahead to plan. No lift starts later.",
    "end_cover_h": "How long after the horizon every FPSO must still have room.",
    "currency": "The currency of all prices.",
    "carbon_tax_per_t": "Tax on a tonne of CO2.",
    "taxed_share": "The share of the CO2 that is taxed, from 0 to 1.",
    "oil_density_t_per_m3": "Turns cargo into tonnes, for the EEOI.",
    "fuels": "The fuels that ships burn.",
    "ports": "Where ships discharge.",
    "fpsos": "Where ships load.",
    "tankers": "The types of ship.",
    "distances": "Sailing distances, where the direct one is wrong. Each serves both ways.",
    "price_per_t": "Price of a tonne.",
    "co2_t_per_t": "Tonnes of CO2 from a tonne burnt. Left out: that of the kind, or else 0.",
    "kind": "HFO, LFO, MDO, MGO, LNG or methanol, for a built-in CO2 factor.",
    "lat": "Latitude in decimal degrees; south is negative.",
    "lon": "Longitude in decimal degrees; west is negative.",
    "x_nm": "Position on a flat chart, in place of lat and lon.",
    "y_nm": "Position on a flat chart, in place of lat and lon.",
    "mooring_h": "Time at the berth before pumping starts.",
    "transfer_h": "Pumping time that does not depend on the volume.",
    "transfer_m3_per_h": "Pumping rate. Left out: the volume adds no time.",
    "call_cost": "Fee for each call.",
    "closed": "Periods in which no ship may be alongside.",
    "capacity_m3": "The most that the tanks hold.",
    "Port.capacity_m3": "The most that the tanks hold. Left out: the port takes any amount.",
    "stock_m3": "In the tanks at the start.",
    "min_stock_m3": "The least that must stay in the tanks.",
    "production_m3_per_h": "Oil produced.",
    "min_lift_m3": "The smallest lift allowed.",
    "earliest_h": "No lift starts before this.",
    "latest_h": "No lift starts after this, and there must be one.",
    "production_changes": "Other rates of production, each from a given time.",
    "shut_in_cost_per_m3": "Cost of oil not produced. Left out: a shut-in is not allowed.",
    "connect_limit_m": "Significant wave height below which a ship can connect.",
    "disconnect_limit_m": "Significant wave height above which pumping stops.",
    "berths": "Ships alongside at once. Left out: no limit.",
    "consumption_m3_per_h": "Oil drawn from the tanks.",
    "consumption_changes": "Other rates of consumption, each from a given time.",
    "unmet_cost_per_m3": "Cost of demand not met. Left out: running dry is not allowed.",
    "speeds": "The speeds that the type can sail at.",
    "count": "Ships of this type. Left out: no limit.",
    "start_at": "Where the ships are at first. Left out: the first port.",
    "available_h": "When the ships are first free.",
    "cargo_m3": "On board each ship at the start.",
    "fixed_cost": "Paid once for each ship that is used.",
    "hire_per_h": "Paid while a ship is on a voyage.",
    "fuel": "The name of one of the fuels.",
    "idle_fuel_t_per_h": "Fuel burnt while waiting on a voyage.",
    "transfer_fuel_t_per_h": "Fuel burnt while mooring and pumping.",
    "barred": "Places that the type may not call at; in a cell, with semicolons between.",
    "off_hire": "Periods in which no ship of the type may be on a voyage.",
    "deadweight_t": "Deadweight, for an indicative CII rating.",
    "knots": "Speed through the water.",
    "cost_per_h": "Cost of sailing at this speed, besides hire and fuel.",
    "fuel_t_per_h": "Fuel burnt at this speed.",
    "laden_fuel_t_per_h": "Fuel burnt with cargo on board. Left out: the same as in ballast.",
    "from_h": "When it begins. A date with no time means 00:00.",
    "to_h": "When it ends. A date with no time means 00:00.",
    "from": "The name of a place.",
    "to": "The name of a place.",
    "nm": "Sailing distance.",
    "place": "The name of an FPSO or a port.",
    "fpso": "The name of an FPSO.",
    "port": "The name of a port.",
    "tanker": "The name of a type of ship.",
}


def meaning(model_name: str, key: str) -> str:
    return MEANINGS.get(f"{model_name}.{key}") or MEANINGS[key]


def comments_on(headings: list[str], table: str) -> dict[int, str]:
    """The meaning of each heading, in whatever unit it is."""
    layout = LAYOUTS.get(table)
    model, fields = (layout.model, layout.fields) if layout else (Scenario, fields_of(Scenario))
    columns = {i: column_for(heading, fields) for i, heading in enumerate(headings)}
    return {i: meaning(model.__name__, c.field.key) for i, c in columns.items() if isinstance(c, Column)}
