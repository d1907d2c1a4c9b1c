"""Places, their tanks and the lots of oil, in whole units."""

import math

from cpsat_models.schedule import data
from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._solvers.continuous.cpsat.scaling.units import RATIO_ERROR, Units, ratio
from fgsp._solvers.continuous.instance import Cargo, Instance, Lot, Site, Tank

_MOST_LEVEL = 2**50


def place(units: Units, site: Site, latest_h: float) -> data.Place:
    last_h = min(site.last_h, latest_h)
    terms = units.terms(site)
    windows = [
        units.span(opens, closes + units.hour)
        for opens, closes in site.windows(last_h)
        if opens <= last_h + 1
    ]
    if units.purpose.proof and any(cargo.may_go_outside for cargo in site.cargoes):
        windows.append(units.span(-terms.mooring_h, 0))  # an outside ship may moor before hour 0
    off_h = (units.off_m3 + units.load_m3 * RATIO_ERROR) * terms.h_per_m3
    return data.Place(
        lifts=not site.is_port,
        lots=frozenset(number for number, lot in enumerate(units.lots) if _moves(units.instance, site, lot)),
        starts=units.span(site.first_h, last_h),
        mooring=units.time(terms.mooring_h),
        transfer=units.time(terms.transfer_h),
        pumping=ratio(terms.h_per_m3 * units.m3 / units.hour),
        play=math.ceil(off_h / units.hour) + 2 if terms.pumping_h(1) else 0,
        berths=None if site.berths == math.inf else int(site.berths),
        closed=tuple(units.clear_of(*span) for span in site.closed),
        windows=tuple(windows) if site.has_mooring_hours else None,
        must_call=site.must_lift,
        least_lift=units.at_least(max(site.min_lift_m3, min(site.parcels, default=(0, 0))[0])),
        parcels=tuple((units.at_least(least), units.at_most(most)) for least, most in site.parcels),
        tanks=tuple(
            _tank(units, site, tank, last_h + terms.pumping_h(units.load_m3) + 1) for tank in site.tanks
        ),
    )


def _moves(instance: Instance, site: Site, lot: Lot) -> bool:
    if site.is_port:
        return instance.takes(site, lot)
    return instance.cargo_named[lot.cargo].site == site.index if lot.cargo else lot.grade == site.grade


def _tank(units: Units, site: Site, tank: Tank, last_h: float) -> data.Tank:
    """No pumping ends after `last_h`."""
    purpose = units.purpose
    horizon_h = units.instance.horizon_h
    unused_m3 = max(0.0, tank.levels[0] - 2 * units.oil_m3)  # ullage that no oil could fill

    def whole(volume_m3: float) -> int:
        return math.floor(min(max(volume_m3 / units.m3, -_MOST_LEVEL), _MOST_LEVEL))

    limits = [(tank.until_h, tank.limit_m3)]
    limits += [(horizon_h, tank.end_level_m3)] if tank.has_end_stock else []
    price = tank.loss_price
    if price is not None:
        price *= units.instance.discount(tank.until_h if purpose.proof else horizon_h / 2)

    # The volume taken so far is rounded, as is each transfer in hand; and by the tolerance on what is on
    # board, each call may move a little more or less than its ship's hold says.
    off_m3 = units.off_m3 + len(units.lots) * units.m3 * min(site.berths, purpose.slots)
    off_m3 += VOLUME_TOLERANCE_M3 * purpose.slots * purpose.proof + max(tank.rates) * units.hour
    off_m3 += (tank.level_at(max(last_h, tank.until_h)) - tank.levels[0]) * RATIO_ERROR
    play = math.ceil(off_m3 / units.m3) + 2
    margin_m3 = purpose.margin_h * min(tank.rates) if tank.is_fpso else 0
    return data.Tank(
        lots=frozenset(number for number, lot in enumerate(units.lots) if tank.holds(lot.grade)),
        steps=tuple(
            data.Step(units.time(hour), whole(level - unused_m3), ratio(rate * units.hour / units.m3))
            for hour, level, rate in zip(tank.hours, tank.levels, tank.rates, strict=True)
        ),
        limit=whole(tank.limit_m3 - unused_m3 - margin_m3),
        checkpoints=tuple(data.Checkpoint(units.time(h), whole(tank.level_at(h) - m3)) for h, m3 in limits),
        supply=whole(min(tank.level_at(last_h), units.oil_m3)) + play,
        play=play,
        loss_price=None if price is None else units.price(price * units.m3),
    )


def _window(units: Units, cargo: Cargo, at_port: bool) -> data.Window:
    opens, closes = units.span(*cargo.window(at_port))
    if cargo.late_cost_per_h is None:
        return data.Window(opens, closes)
    return data.Window(opens, closes + 1, units.price(cargo.late_cost_per_h * units.hour))


def lots(units: Units) -> tuple[data.Lot, ...]:
    grades = list(dict.fromkeys(lot.grade for lot in units.lots))
    found = []
    for lot in units.lots:
        if cargo := units.instance.cargo_named.get(lot.cargo or ""):
            nomination = None if cargo.site is None else _nomination(units, cargo)
            found.append(data.Lot(grades.index(lot.grade), _window(units, cargo, at_port=True), nomination))
        else:
            found.append(data.Lot(grades.index(lot.grade)))
    return tuple(found)


def _nomination(units: Units, cargo: Cargo) -> data.Nomination:
    return data.Nomination(
        volume=(units.at_least(cargo.least_m3), units.at_most(cargo.most_m3)),
        laycan=_window(units, cargo, at_port=False),
        fleets=frozenset(
            number for number, ship in enumerate(units.ships) if cargo.name in ship.vessels.cargoes
        ),
        outside_cost=None if cargo.outside_cost is None else units.money(cargo.outside_cost),
    )
