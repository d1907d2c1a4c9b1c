"""Letting actuals override a replay."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import inf

from fgsp._io.actuals import Actual
from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._model.display import M3_PER_BBL, Display
from fgsp._model.errors import InputError
from fgsp._model.plan import OutsideLift
from fgsp._operations.revising.changes import outside_call
from fgsp._operations.rolling import log_edits
from fgsp._operations.rolling.differences import Difference, difference, tank_meant
from fgsp._operations.rolling.history import History, Pumping, parts_meant
from fgsp._operations.rolling.shifting import MINUTE_H
from fgsp._operations.tracking.logbook import Log, Visit
from fgsp._operations.tracking.navigation import position_of
from fgsp._operations.tracking.stowage import changed, total_m3

_ORDER = {"lift": 0, "discharge": 0, "position": 1, "eta": 2, "cargo": 3, "stock": 4}
_GAUGE_SHARE = 0.02  # a tank that reads no more than this over its capacity is full


def corrected(planned: History, actuals: Iterable[Actual]) -> tuple[History, list[Difference]]:
    """The history with these reports applied, none of which may have `report_problems`.

    One that is as expected tells nothing, so the rest of a blank sheet never undoes a correction.
    """
    differing = []
    for actual in _distinct(planned, actuals):
        if difference(planned, actual):
            differing.append(actual)
        elif actual.kind in ("lift", "discharge") and actual.target in planned.logs:
            log = log_edits.confirmed(planned, planned.logs[actual.target], actual)
            planned = replace(planned, logs={**planned.logs, actual.target: log})
    news = {actual: found for actual in differing if (found := difference(planned, actual))}
    history = planned
    for actual in sorted(news, key=lambda actual: (_ORDER[actual.kind], _hour(planned, actual))):
        # The calls reported, which come first, may explain a stock or a cargo.
        if actual.kind == "stock":
            unexplained = difference(history, actual)
            news[actual] = replace(news[actual], doubt=unexplained.doubt if unexplained else None)
        elif actual.kind == "cargo" and not difference(history, actual):
            continue
        history = _applied(history, actual)
    if problems := list(_impossible(history)):
        raise InputError(*problems, *(found.doubt for found in news.values() if found.doubt))
    return history, list(news.values())


def _hour(history: History, actual: Actual) -> float:
    return history.to_h if actual.at_h is None else actual.at_h


def _named(actual: Actual) -> str:
    return f"Actuals, {actual.kind} of '{actual.target}'"


def _distinct(history: History, actuals: Iterable[Actual]) -> list[Actual]:
    """Two rows may say the same in different words, as by a ship's name and by its cargo's."""
    distinct: dict[object, Actual] = {}
    for actual in (_explicit(history, given) for given in actuals):
        key = actual.kind, actual.target, actual.at_h, actual.place, actual.grade, actual.cargo
        if distinct.setdefault(key, actual) != actual:
            raise InputError(f"{_named(actual)}: it is given twice, with different figures. Keep one.")
    return list(distinct.values())


def report_problems(history: History, actual: Actual) -> list[str]:
    """What is wrong with one report, taken alone. Its names are known to be right."""
    return list(_problems(history, _explicit(history, actual)))


def _explicit(history: History, actual: Actual) -> Actual:
    if actual.kind == "eta" and actual.eta_h is None:
        return actual.replace(at_h=history.to_h, eta_h=actual.at_h)
    if actual.kind == "lift":
        is_ship = actual.target in history.logs
        cargo = history.stowage.cargoes.get((actual.cargo or "") if is_ship else actual.target)
        if cargo is None:
            return actual
        target = actual.target if is_ship else _carrier(history, cargo.name) or cargo.name
        return actual.replace(target=target, cargo=cargo.name, place=actual.place or cargo.fpso)
    if actual.kind == "discharge":
        carrier = None if actual.target in history.logs else _carrier(history, actual.target)
        return actual.replace(target=carrier, cargo=actual.target) if carrier else actual
    hour = _hour(history, actual)
    return actual.replace(at_h=history.to_h if abs(hour - history.to_h) <= MINUTE_H else hour)


def _carrier(history: History, cargo: str) -> str | None:
    for name, log in history.logs.items():
        if cargo in {*(visit.call.cargo for visit in log.visits), *(p.cargo for p in log.vessel.on_board)}:
            return name
    return None


def _problems(history: History, actual: Actual) -> Iterator[str]:
    display = Display.of(history.scenario)
    hour = _hour(history, actual)
    is_transfer = actual.kind in ("lift", "discharge")
    log = history.logs.get(actual.target)
    if hour < -HOURS_TOLERANCE and not (is_transfer and _is_of_call_in_hand(history, actual)):
        yield f"{display.moment(hour)} is before the scenario's start. Report the stock or cargo now."
    elif hour > history.to_h and not is_transfer:
        yield f"{display.moment(hour)} is after the time rolled to, {display.moment(history.to_h)}."
    if actual.kind == "stock":
        key = tank_meant(history, actual)  # an earlier report may have left the tank over its capacity
        most_m3 = max(history.storages[key].capacity_m3, history.stock_m3(key, min(hour, history.to_h)))
    else:
        most_m3 = log.tanker.capacity_m3 if log else inf
    if (volume_m3 := actual.volume_m3 or 0) > most_m3 * (1 + _GAUGE_SHARE):
        is_in_barrels = volume_m3 * M3_PER_BBL <= most_m3 < volume_m3 / 2
        hint = "It looks like barrels read as m³." if is_in_barrels else "Check it."
        yield f"{display.amount(volume_m3)} is over its capacity, {display.amount(most_m3)}. {hint}"
    if actual.kind == "discharge" and not log:
        yield "no ship of the fleet carries it in the plan. If one did, give that ship as the target."
    cargo = history.stowage.cargoes.get(actual.cargo or "")
    if actual.kind == "lift" and actual.cargo and (cargo is None or cargo.fpso != actual.place):
        yield f"{actual.cargo} is not a cargo to be lifted at {actual.place or 'any FPSO'}."
    kinds = {tuple(position_of(place)) for place in history.scenario.places}
    if (position := position_of(actual)) and tuple(position) not in kinds:
        yield f"no place has {' and '.join(position)}. Give the position as theirs are given, or an ETA."
    is_bare_eta = actual.kind == "eta" and not actual.place
    if log and is_bare_eta and log_edits.next_call(log, actual, hour) == len(log.visits):
        yield "the plan has no further call for it. Give the place."


def _is_of_call_in_hand(history: History, actual: Actual) -> bool:
    """At the last roll. No other call can have begun before this scenario did."""
    if log := history.logs.get(actual.target):
        index = log_edits.reported_call(history, log, actual)
        return index is not None and log.visits[index].was_in_hand
    return actual.target in history.outside and history.outside[actual.target].was_in_hand


def _applied(history: History, actual: Actual) -> History:
    hour = _hour(history, actual)
    name = actual.target
    if actual.kind == "stock":
        key = tank_meant(history, actual)
        readings = (*history.readings.get(key, ()), (hour, actual.volume_m3 or 0.0))
        return replace(history, readings={**history.readings, key: readings})
    if actual.kind == "cargo":
        return _with_sounding(history, actual, hour)
    if actual.kind == "position":
        log = log_edits.with_position(history, history.logs[name], actual, hour)
    elif actual.kind == "eta":
        log = log_edits.with_eta(history, history.logs[name], actual, hour, actual.eta_h or 0.0)
    elif name not in history.logs:
        return _with_outside_lift(history, actual)
    else:
        history = _taken_over(history, actual)
        log = _with_transfer(history, history.logs[name], actual)
    return replace(history, logs={**history.logs, name: log})


def _with_transfer(history: History, log: Log, actual: Actual) -> Log:
    if (index := log_edits.reported_call(history, log, actual)) is None:
        if actual.volume_m3 == 0:
            return log
        if not (actual.place and actual.volume_m3):
            raise InputError(f"{_named(actual)}: the plan has no such call. Give its place and its volume.")
        log, index = log_edits.with_unplanned(history, log, actual)
    else:
        log, actual = log_edits.as_whole_call(history, log, actual, index)
    return log_edits.with_transfer(history, log, actual, index)


def _taken_over(history: History, actual: Actual) -> History:
    """A cargo that one ship has lifted is no longer any other's to lift."""
    if actual.kind != "lift" or not actual.cargo or actual.volume_m3 == 0:
        return history
    logs = {
        name: log if name == actual.target else log_edits.without_cargo(history, log, actual.cargo)
        for name, log in history.logs.items()
    }
    return replace(
        history, logs=logs, outside={n: v for n, v in history.outside.items() if n != actual.cargo}
    )


def _with_outside_lift(history: History, actual: Actual) -> History:
    cargo = history.stowage.cargoes[actual.target]
    lift = OutsideLift(cargo=cargo.name, start_h=cargo.from_h, volume_m3=cargo.volume_m3)
    planned = history.outside.get(cargo.name) or Visit(outside_call(history.scenario, lift), lift.volume_m3)
    visit = log_edits.as_reported(history, planned, actual)
    return replace(history, outside={**history.outside, cargo.name: visit})


def _with_sounding(history: History, actual: Actual, hour: float) -> History:
    """As far as it can, it tells how far the pumping has got. The rest corrects what is on board."""
    pumped = _with_pumping_ahead(history, actual, hour)
    history = pumped or history
    own = parts_meant(history.on_board(actual.target, hour), actual)
    volume_m3 = actual.volume_m3 or 0.0
    more_m3 = volume_m3 - total_m3(own)
    if pumped and abs(more_m3) <= VOLUME_TOLERANCE_M3:
        return history
    booked = parts_meant(history.ledger_at(actual.target, hour).hold, actual)
    if not volume_m3 and (named := [part.cargo for part in booked if part.cargo]):
        fix = "Report its discharge or, with a volume of 0, that it is yet to be lifted."
        raise InputError(f"{_named(actual)}: {named[0]} would be neither on board nor delivered. {fix}")
    if not (own or actual.grade or actual.cargo):
        grades = {fpso.grade for fpso in history.scenario.fpsos}
        if len(grades) > 1 and volume_m3:
            raise InputError(f"{_named(actual)}: it was expected to be empty. Give the grade.")
        actual = actual.replace(grade=next(iter(grades), None))
    # The ledger counts the calls in hand as done.
    last = _last_call(history, actual, hour)
    if any(is_sounded and p.spans[0].from_h < hour and p.left_m3(hour) > 0 for p, is_sounded in last):
        volume_m3 = max(total_m3(booked) + more_m3, 0)
    return replace(history, soundings=(*history.soundings, actual.replace(volume_m3=volume_m3)))


def _with_pumping_ahead(history: History, sounding: Actual, hour: float) -> History | None:
    last = _last_call(history, sounding, hour)
    sounded_m3 = total_m3(pumping.part for pumping, is_sounded in last if is_sounded)
    if not sounded_m3:
        return None
    own = parts_meant(history.on_board(sounding.target, hour), sounding)
    more_m3 = (sounding.volume_m3 or 0.0) - total_m3(own)
    # The parts of a call are pumped evenly, so one of them tells how far the whole has got.
    whole_m3 = more_m3 * total_m3(pumping.part for pumping, _ in last) / sounded_m3
    log = log_edits.with_pumping_ahead(history, history.logs[sounding.target], hour, whole_m3)
    return replace(history, logs={**history.logs, sounding.target: log}) if log else None


def _last_call(history: History, sounding: Actual, hour: float) -> list[tuple[Pumping, bool]]:
    """What the ship's last call moves, each part with whether the sounding takes it in."""
    ledger = history.ledger_at(sounding.target, hour)
    last = [p for p in ledger.pumpings if p.spans[0].from_h == ledger.pumpings[-1].spans[0].from_h]
    meant = parts_meant(changed(ledger.hold, (pumping.part for pumping in last), 1), sounding)
    kinds = {(part.grade, part.cargo) for part in meant}
    return [(pumping, (pumping.part.grade, pumping.part.cargo) in kinds) for pumping in last]


def _impossible(history: History) -> Iterator[str]:
    display = Display.of(history.scenario)
    for name, ledger in history.ledgers.items():
        tanker = history.logs[name].tanker
        hold = ledger.hold
        grades = {part.grade for part in hold}
        if total_m3(hold) > tanker.capacity_m3 + VOLUME_TOLERANCE_M3:
            volumes = (
                f"{display.amount(total_m3(hold))} on board, and holds {display.amount(tanker.capacity_m3)}"
            )
            yield f"{name} would have {volumes}. Report its discharge, or correct the volumes."
        elif len(grades) > tanker.segregations:
            yield f"{name} would have {len(grades)} grades on board. Report its discharge, or correct them."
