"""What `fgsp check` understood of the terms of a call, the carbon schemes, the preferences and the owners."""

from fgsp._model.display import Display
from fgsp._model.scenario import Fpso, Place, Port, Scenario
from fgsp._reporting import words
from fgsp._reporting.tables import units
from fgsp._reporting.tables.table import Column, Table
from fgsp._solvers.continuous.instance.fleet import most_on_board_m3


def places(display: Display) -> Table:
    """Only those with something to say."""
    columns = [
        Column("name", "Terms at"),
        Column("zone", "Zone", optional=True),
        Column("most", words.titled("Most on board", display.volume_unit), optional=True),
        Column("other", "Other terms", optional=True),
    ]
    rows = [
        {
            "name": place.name,
            "zone": "" if place.zone == "other" else place.zone,
            "most": _most_on_board(display, place),
            "other": _other_terms(display.scenario, place),
        }
        for place in display.scenario.places
    ]
    return Table("", columns, [row for row in rows if row["zone"] or row["most"] or row["other"]])


def _most_on_board(display: Display, place: Place) -> str:
    """For the types that cannot call there full."""
    scenario = display.scenario
    types_by_limit: dict[str, list[str]] = {}
    for tanker in scenario.tankers:
        most_m3 = most_on_board_m3(scenario, tanker, place)
        if most_m3 < tanker.capacity_m3 and place.name not in tanker.barred:
            types_by_limit.setdefault(display.volume(max(most_m3, 0)), []).append(tanker.name)
    return "; ".join(f"{words.some(names)} {limit}" for limit, names in types_by_limit.items())


def _other_terms(scenario: Scenario, place: Place) -> str:
    own_terms = [row.tanker for row in scenario.call_terms if row.place == place.name]
    said = [
        place.max_draft_m and f"draft {place.max_draft_m:g} m",
        own_terms and f"own terms for {words.some(own_terms)}",
        isinstance(place, Port) and place.cargoes_only and "named cargoes only",
        isinstance(place, Fpso) and not place.port_of_call and "no port of call",
        place.timezone and f"clock {place.timezone}",
    ]
    return "; ".join(str(term) for term in said if term)


def owners(display: Display) -> Table:
    columns = [
        Column("fpso", "FPSO"),
        Column("name", "Owner"),
        Column("share", "Share", units.Unit("", lambda share: words.percent(share, 2))),
        Column("opening_m3", "Opening position", units.volume(display)),
    ]
    return Table("", columns, [vars(owner) for owner in display.scenario.owners])


def sentences(display: Display) -> list[str]:
    scenario = display.scenario
    prices = {
        "tax": scenario.carbon_tax_per_t,
        "EU ETS": scenario.eu_ets_price_per_t,
        "UK ETS": scenario.uk_ets_price_per_t,
        "FuelEU": scenario.fueleu_price_per_t,
    }
    carbon = [f"{name} {display.money(price)}" for name, price in prices.items() if price]
    wait_h = scenario.max_laden_wait_h
    preferences = [
        scenario.firm_h and f"the first {scenario.firm_h:g} h stay firm",
        scenario.keep_nominal and "cargoes at their nominal volume",
        scenario.buffer_h and f"{scenario.buffer_h:g} h to spare in each window",
        wait_h is not None and f"laden waits of {wait_h:g} h at most",
    ]
    lists = {"Carbon prices per tonne": carbon, "Preferences": [str(one) for one in preferences if one]}
    return [f"{title}: {', '.join(items)}." for title, items in lists.items() if items]
