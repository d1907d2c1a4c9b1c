"""Instances that are not the user's: with one limit relaxed, and the smallest there is."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from fgsp._model.scenario import Cargo, Fpso, Port, Scenario, Speed, Tanker
from fgsp._solvers.continuous.instance.instance import Instance


class Limit(NamedTuple):
    name: str
    relief: str  # how a sentence about relaxing it begins
    relaxed: Callable[[list[str]], Instance]  # at these places
    places: list[str]  # none: it is not a limit of places


def limits_of(instance: Instance) -> Iterator[Limit]:
    """Those that could be a bottleneck."""
    scenario = instance.source

    def changed(tables: tuple[str, ...], **changes: Any) -> Callable[[list[str]], Instance]:
        def rows(table: str, names: list[str]) -> tuple[Any, ...]:
            return tuple(
                row.model_copy(update=changes) if row.name in names or not names else row
                for row in getattr(scenario, table)
            )

        return lambda names: Instance(
            scenario.model_copy(update={table: rows(table, names) for table in tables})
        )

    if scenario.ships or any(tanker.count is not None or tanker.cargo_m3 for tanker in scenario.tankers):
        yield Limit("ships", "With more of them", lambda _: Instance(_with_more_ships(scenario)), [])
    if any(ship.off_hire for ship in instance.ships):
        yield Limit("ships off hire", "With none off hire", changed(("tankers", "ships"), off_hire=()), [])
    if limited := [port.name for port in scenario.ports if port.berths is not None]:
        yield Limit("berths", "With more of them", changed(("ports",), berths=None), limited)
    if closed := [site.name for site in instance.sites if site.closed]:
        yield Limit("closures", "With none", changed(("fpsos", "ports"), closed=()), closed)
    if any(site.has_mooring_hours for site in instance.sites):
        any_hour = changed(("fpsos", "ports"), mooring_from_hour=None, mooring_to_hour=None)
        yield Limit("mooring hours", "With mooring at any hour", any_hour, [])
    if choosy := [port.name for port in instance.ports if port.cargoes_only]:
        any_oil = changed(("ports",), cargoes_only=False)
        yield Limit("named cargoes only", "With other oil taken too", any_oil, choosy)
    shallow = [
        site.name
        for site in instance.sites
        if any(vessels.most_m3[site.index] < vessels.capacity_m3 for vessels in instance.classes)
    ]
    if shallow:
        yield Limit(
            "largest cargo or draft", "With no such limit", partial(_with_any_load, scenario), shallow
        )


def _with_any_load(scenario: Scenario, names: list[str]) -> Instance:
    unlimited = {"max_cargo_m3": None, "max_draft_m": None}
    tables: dict[str, Any] = {
        table: tuple(place.replace(**unlimited) if place.name in names else place for place in places)
        for table, places in (("fpsos", scenario.fpsos), ("ports", scenario.ports))
    }
    tables["call_terms"] = tuple(
        row.model_copy(update={"max_cargo_m3": None}) if row.place in names else row
        for row in scenario.call_terms
    )
    return Instance(scenario.model_copy(update=tables))


def _with_more_ships(scenario: Scenario) -> Scenario:
    """A twin of each type, without a limit. It may carry and sail what the type may, on the same terms."""
    names = {tanker.name for tanker in scenario.tankers}
    twins = {name: f"{name} +" for name in names if f"{name} +" not in names}
    more = {"count": None, "cargo_m3": 0, "charter": "voyage"}
    added = [t.model_copy(update=more | {"name": twins[t.name]}) for t in scenario.tankers if t.name in twins]
    tables: dict[str, Any] = {"tankers": (*scenario.tankers, *added)}
    for name in ("passages", "call_terms"):
        rows = getattr(scenario, name)
        copies = (row.model_copy(update={"tanker": twins[row.tanker]}) for row in rows if row.tanker in twins)
        tables[name] = (*rows, *copies)
    tables["cargoes"] = tuple(_open_to_twins(scenario, cargo, twins) for cargo in scenario.cargoes)
    return scenario.model_copy(update=tables)


def _open_to_twins(scenario: Scenario, cargo: Cargo, twins: dict[str, str]) -> Cargo:
    """A twin may carry it if a ship of its type may."""
    tankers, ships = cargo.tankers, cargo.ships
    if ships and (allowed := [s.tanker for s in scenario.ships if cargo.allows(s.tanker, s.name)]):
        # A twin's ships have no name. Nor have those of other unlisted types, which `tankers` keeps out.
        tankers, ships = tuple(allowed), (*ships, "")
    tankers = (*tankers, *(twins.get(name, name) for name in tankers))
    return cargo.model_copy(update={"tankers": tankers, "ships": ships})


def smallest_instance() -> Instance:
    """One of each, for numba to learn the kernels' types from."""
    return Instance(
        Scenario(
            horizon_h=10,
            ports=(Port(name="port", x_nm=0, y_nm=0),),
            fpsos=(Fpso(name="fpso", x_nm=1, y_nm=0, capacity_m3=9, stock_m3=5, production_m3_per_h=1),),
            tankers=(Tanker(name="tanker", count=1, capacity_m3=9, speeds=(Speed(knots=1),)),),
        )
    )
