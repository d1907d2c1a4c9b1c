"""Places, their tanks and the lots of oil, in whole units."""

import math

from cpsat_models.schedule import data
from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._solvers.continuous.exact.scaling.units import RATIO_ERROR, Units, ratio
from fgsp._solvers.continuous.exact.tables import Lot, Site, Storage, Tables

_MOST_LEVEL = 2**50


def place(units: Units, site: Site, latest_h: float) -> data.Place:
    last_h = min(site.last_h, latest_h)
    windows = [
        units.span(opens, closes + units.hour)
        for opens, closes in site.windows(last_h)
        if opens <= last_h + 1
    ]
    cargoes = (cargo for cargo in units.tables.cargoes.values() if cargo.fpso == site.name)
    if units.purpose.proof and any(cargo.outside_only or cargo.outside_cost is not None for cargo in cargoes):
        windows.append(units.span(-site.mooring_h, 0))  # an outside ship may moor before hour 0
    off_h = (units.off_m3 + units.load_m3 * RATIO_ERROR) * site.h_per_m3
    return data.Place(
        lifts=bool(site.fpso),
        lots=frozenset(number for number, lot in enumerate(units.lots) if _moves(units.tables, site, lot)),
        starts=units.span(site.first_h, last_h),
        mooring=units.time(site.mooring_h),
        transfer=units.time(site.transfer_h),
        pumping=ratio(site.h_per_m3 * units.m3 / units.hour),
        play=math.ceil(off_h / units.hour) + 2 if site.pumping_h(1) else 0,
        berths=site.place.berths,
        closed=tuple(units.clear_of(period.from_h, period.to_h) for period in site.place.closed),
        windows=None if site.place.mooring_from_hour is None else tuple(windows),
        must_call=site.must_call,
        least_lift=units.at_least(
            max(site.fpso.min_lift_m3 if site.fpso else 0, min(site.parcels, default=(0, 0))[0])
        ),
        parcels=tuple((units.at_least(least), units.at_most(most)) for least, most in site.parcels),
        tanks=tuple(
            _tank(units, site, tank, last_h + site.pumping_h(units.load_m3) + 1) for tank in site.storages
        ),
    )


def _moves(tables: Tables, site: Site, lot: Lot) -> bool:
    if not site.fpso:
        return tables.takes(site, lot)
    cargo = tables.cargoes.get(lot.cargo or "")
    return cargo.fpso == site.name if cargo else lot == Lot(site.fpso.grade)


def _tank(units: Units, site: Site, storage: Storage, last_h: float) -> data.Tank:
    """No pumping ends after `last_h`."""
    purpose, horizon_h = units.purpose, units.tables.horizon_h
    unused_m3 = max(0.0, storage.levels[0] - 2 * units.oil_m3)  # ullage that no oil could fill

    def whole(volume_m3: float) -> int:
        return math.floor(min(max(volume_m3 / units.m3, -_MOST_LEVEL), _MOST_LEVEL))

    limits = [(storage.until_h, storage.limit_m3)]
    limits += [] if storage.end_m3 is None else [(horizon_h, storage.end_m3)]
    price = storage.loss_price
    if price is not None:
        price *= units.tables.discount(storage.until_h if purpose.proof else horizon_h / 2)
    elif site.name in purpose.soft:
        price = units.penalty(1)
    # The volume taken so far is rounded, as is each transfer in hand; and by the tolerance on what is on
    # board, each call may move a little more or less than its ship's hold says.
    off_m3 = units.off_m3 + len(units.lots) * units.m3 * min(site.berths, purpose.slots)
    off_m3 += VOLUME_TOLERANCE_M3 * purpose.slots * purpose.proof + max(storage.rates) * units.hour
    off_m3 += (storage.untouched_m3(max(last_h, storage.until_h)) - storage.levels[0]) * RATIO_ERROR
    play, margin_m3 = (
        math.ceil(off_m3 / units.m3) + 2,
        purpose.margin_h * min(storage.rates) * bool(site.fpso),
    )
    return data.Tank(
        lots=frozenset(number for number, lot in enumerate(units.lots) if storage.holds(lot)),
        steps=tuple(
            data.Step(units.time(hour), whole(level - unused_m3), ratio(rate * units.hour / units.m3))
            for hour, level, rate in zip(storage.hours, storage.levels, storage.rates, strict=True)
        ),
        limit=whole(storage.limit_m3 - unused_m3 - margin_m3),
        checkpoints=tuple(
            data.Checkpoint(units.time(h), whole(storage.untouched_m3(h) - m3)) for h, m3 in limits
        ),
        supply=whole(min(storage.untouched_m3(last_h), units.oil_m3)) + play,
        play=play,
        loss_price=None if price is None else units.price(price * units.m3),
    )


def _window(units: Units, site: Site, cargo: str) -> data.Window:
    from_h, to_h, price = units.tables.window(site, cargo)
    opens, closes = units.span(from_h, to_h)
    return (
        data.Window(opens, closes)
        if price is None
        else data.Window(opens, closes + 1, units.price(price * units.hour))
    )


def lots(units: Units) -> tuple[data.Lot, ...]:
    grades, port = list(dict.fromkeys(lot.grade for lot in units.lots)), units.tables.sites[-1]
    return tuple(
        data.Lot(grades.index(grade), _window(units, port, cargo), _nomination(units, cargo))
        if cargo
        else data.Lot(grades.index(grade))
        for grade, cargo in units.lots
    )


def _nomination(units: Units, name: str) -> data.Nomination | None:
    """None for a cargo that is on board at the start."""
    tables, cargo = units.tables, units.tables.cargoes.get(name)
    if not cargo:
        return None
    tankers = (
        [] if cargo.outside_only else cargo.tankers or [tanker.name for tanker in tables.scenario.tankers]
    )
    outside, play_m3 = cargo.outside_only or cargo.outside_cost is not None, cargo.volume_m3 * cargo.tolerance
    return data.Nomination(
        volume=(units.at_least(cargo.volume_m3 - play_m3), units.at_most(cargo.volume_m3 + play_m3)),
        laycan=_window(units, tables.sites[tables.index[cargo.fpso]], name),
        fleets=frozenset(
            number for number, ships in enumerate(units.classes) if ships.tanker.name in tankers
        ),
        outside_cost=units.money(cargo.outside_cost or 0) if outside else None,
        missed_cost=units.money(units.penalty(cargo.volume_m3)) if cargo.fpso in units.purpose.soft else None,
    )
