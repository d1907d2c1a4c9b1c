"""The calls, activities and tanks of a replay, as the records that users get."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import inf

from fgsp._auditing.call_log import Entry, Replayed
from fgsp._auditing.costs import CostRates, outside_cost
from fgsp._auditing.outcome import (
    Activity,
    ActivityKind,
    CallOutcome,
    LossInterval,
    Oil,
    OutsideLiftOutcome,
    TankOutcome,
)
from fgsp._auditing.wording import in_words
from fgsp._model.scenario import Port
from sim.events import Lots
from sim.tank import TankName

_ACTIVITY: dict[str, ActivityKind] = {"wait": "waiting", "moor": "mooring", "pump": "pumping"}


def call_outcome(run: Replayed, entry: Entry, cost_rates: CostRates) -> CallOutcome:
    leg, bill = entry.leg, cost_rates.bill(run.inputs.ships[entry.ship], entry)
    assert entry.depart_h is not None and entry.arrive_h is not None
    assert entry.moor_h is not None and entry.start_h is not None
    before_m3, after_m3 = _stocks_m3(run, entry, entry.start_h) or (None, None)
    return CallOutcome(
        ship=entry.ship,
        call=entry.call,
        voyage=entry.voyage,
        origin=leg.origin,
        place=leg.place.name,
        nm=leg.nm,
        knots=leg.stretches[-1].speed.knots,
        depart_h=entry.depart_h,
        arrive_h=entry.arrive_h,
        moor_h=entry.moor_h,
        start_h=entry.start_h,
        end_h=entry.end_h,
        volume_m3=entry.volume_m3,
        cargo_m3=entry.cargo_m3,
        margin_h=_margin_h(run, entry, entry.start_h),
        cost=cost_rates.total(bill),
        co2_t=bill.fuel_t * cost_rates.co2_per_t,
        cargoes=tuple(lot.cargo for lot in entry.moved if lot.cargo),
        grades=tuple(dict.fromkeys(lot.grade for lot in entry.moved if lot.grade)),
        stock_before_m3=before_m3,
        stock_after_m3=after_m3,
        contents=_oil(entry.moved),
        on_board=_oil(entry.hold_after),
    )


def outside_lift_outcomes(run: Replayed) -> Iterator[OutsideLiftOutcome]:
    for name, ship in run.inputs.ships.items():
        if ship.outside and (entry := run.made(name, 0)):
            (grade, cargo), start_h = next(iter(entry.leg.lots)), entry.start_h
            assert cargo is not None and entry.moor_h is not None and start_h is not None
            before_m3, after_m3 = _stocks_m3(run, entry, start_h) or (0.0, 0.0)
            yield OutsideLiftOutcome(
                cargo=cargo,
                place=entry.leg.place.name,
                grade=grade,
                moor_h=entry.moor_h,
                start_h=start_h,
                end_h=entry.end_h,
                volume_m3=entry.volume_m3,
                margin_h=_margin_h(run, entry, start_h),
                cost=outside_cost(run, entry),
                stock_before_m3=before_m3,
                stock_after_m3=after_m3,
            )


def _oil(lots: Lots) -> tuple[Oil, ...]:
    return tuple(Oil(grade, cargo, m3) for (grade, cargo), m3 in lots.items())


def _margin_h(run: Replayed, entry: Entry, start_h: float) -> float | None:
    margin_h = run.tanks[TankName(entry.leg.place.name)].margin_h(start_h) if entry.leg.lifts else inf
    return margin_h if margin_h < inf else None


def _stocks_m3(run: Replayed, entry: Entry, start_h: float) -> tuple[float, float] | None:
    """In the tanks that the call works, before and after it."""
    grades = dict.fromkeys([None, *(lot.grade for lot in entry.moved)])
    tanks = [tank for grade in grades if (tank := run.tanks.get(TankName(entry.leg.place.name, grade)))]
    if not tanks:
        return None
    after = (tank.stock_before(entry.end_h) if entry.pumping_h else tank.stock_at(start_h) for tank in tanks)
    return sum(tank.stock_before(start_h) for tank in tanks), sum(after)


def activities(run: Replayed, entry: Entry, cost_rates: CostRates) -> Iterator[Activity]:
    leg, route = entry.leg, run.inputs.ships[entry.ship].ends
    ends = route.stays[entry.call]
    for event in entry.events:
        if event.kind == "sail":
            ends = route.legs[entry.call]
        elif event.kind == "moor":
            ends = route.stays[entry.call + 1]
        duration_h, cause = event.to_h - event.from_h, event.cause
        at_rest = not event.voyage and cause is not None and cause.kind == "schedule"
        if at_rest or event.kind in ("short", "stranded") or not (duration_h or event.kind == "pump"):
            continue
        kind, stretch = _ACTIVITY.get(event.kind) or entry.sailing_kind, leg.stretches[event.stretch]
        rate, paid_h = cost_rates.rate(entry, kind, event.stretch), duration_h if event.voyage else 0.0
        knots = stretch.speed.knots if event.kind == "sail" else None
        yield Activity(
            ship=entry.ship,
            call=entry.call,
            kind=kind,
            place=leg.place.name,
            from_h=event.from_h,
            to_h=event.to_h,
            knots=knots,
            cause=in_words(cause, leg) if cause and kind == "waiting" else None,
            fuel_t=rate.fuel_t * paid_h,
            co2_t=rate.fuel_t * paid_h * cost_rates.co2_per_t,
            cost=(cost_rates.total(rate) + cost_rates.schemes.cost(ends, rate.fuel_t)) * paid_h,
            volume_m3=event.volume_m3,
            nm=(knots or 0.0) * event.pace * duration_h,
            towards=stretch.towards if knots and event.stretch < len(leg.stretches) - 1 else None,
        )


def tank_outcomes(run: Replayed, lifts: Iterable[CallOutcome | OutsideLiftOutcome]) -> Iterator[TankOutcome]:
    margins = defaultdict(list)
    for lift in lifts:
        if lift.margin_h is not None:
            margins[lift.place].append(lift.margin_h)
    for name, tank in run.tanks.items():
        record, losses = run.inputs.tanks[name], tuple(LossInterval(*loss) for loss in tank.losses())
        yield TankOutcome(
            place=name.place,
            stock=tuple(tank.stock()),
            peak_stock_m3=tank.peak_m3(),
            min_margin_h=min(margins[name.place], default=None),
            lost_m3=sum((loss.volume_m3 for loss in losses), 0.0),
            spells=losses,
            grade=None if isinstance(record, Port) else record.grade,
            cause=run.inputs.plan.cause_of(place=name.place) if losses else None,
        )
