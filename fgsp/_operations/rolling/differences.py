"""What the plan expects, and where actuals differ from it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import inf

from fgsp._io.actuals import Actual
from fgsp._model.display import M3_PER_BBL, Display
from fgsp._operations.rolling.history import History, parts_meant
from fgsp._operations.rolling.log_edits import next_call, reported_call, share_meant
from fgsp._operations.rolling.tanks import TankKey
from fgsp._operations.tracking.logbook import Log, Span, Visit, done_by, whereabouts
from fgsp._operations.tracking.navigation import apart_nm, position_of
from fgsp._operations.tracking.stowage import Hold, total_m3

# Differences that a sheet of actuals rounds away.
_SAME_M3 = 0.51
_SAME_H = 1 / 59
_SAME_NM = 0.02
_SLIPS = {
    1 / M3_PER_BBL: "barrels read as m³",
    M3_PER_BBL: "m³ read as barrels",
    1000: "a thousand times too much",
    1 / 1000: "a figure in thousands",
    1 / 1000 / M3_PER_BBL: "thousands of barrels read as m³",
}
_LIKE_A_SLIP = 0.25  # put right, the figure would be within this share of the expected one
_LIKE_A_CALL = 0.15  # likewise, of a call's volume
_NEAR_H = 96  # a call within these hours of a reading may explain it
_LARGE_SHARE = 0.1  # of the tank: a smaller difference needs no explaining


@dataclass(frozen=True)
class Difference:
    """An actual beside what the plan expected. What does not differ, or does not apply, is none."""

    kind: str
    target: str
    detail: str  # the place, grade or cargo
    expected_m3: float | None = None
    actual_m3: float | None = None
    expected_h: float | None = None
    actual_h: float | None = None
    off_nm: float | None = None
    doubt: str | None = None


def expected_actuals(history: History) -> Iterator[Actual]:
    """As of the hour rolled to."""
    hour = history.to_h
    for key in history.storages:
        volume_m3 = _gauged_m3(history, key, hour)
        yield Actual(kind="stock", target=key[0], grade=key[1], at_h=hour, volume_m3=volume_m3)
    for name, log in history.logs.items():
        yield from (
            _transfer(history, name, visit) for visit in log.visits[: log.begun(hour)] if visit.volume_m3
        )
        where = whereabouts(history.navigator, log, hour)
        ahead = log.visits[where.done] if where.sailed and not where.fix.place else None
        if where.fix.place:
            yield Actual(kind="position", target=name, at_h=hour, place=where.fix.place)
        elif where.fix.position:
            place = ahead and ahead.call.place
            yield Actual.model_validate(
                {"kind": "position", "target": name, "at_h": hour, "place": place} | where.fix.position
            )
        if ahead and ahead.arrive_h < inf:
            yield Actual(kind="eta", target=name, at_h=hour, place=ahead.call.place, eta_h=ahead.arrive_h)
        hold = history.on_board(name, hour)
        parts = [(part.volume_m3, part.grade, part.cargo) for part in hold]
        if not hold or not all(part.grade or part.cargo for part in hold):  # a row with no name is the total
            parts = [(total_m3(hold), None, None)]
        for volume_m3, grade, cargo in parts:
            yield Actual(kind="cargo", target=name, at_h=hour, volume_m3=volume_m3, grade=grade, cargo=cargo)
    yield from (_transfer(history, name, v) for name, v in history.outside.items() if v.has_begun(hour))


def _gauged_m3(history: History, key: TankKey, hour: float) -> float:
    """A lift that was reported too early may leave a stock below 0 on paper."""
    return max(history.stock_m3(key, hour), 0)


def _transfer(history: History, target: str, visit: Visit) -> Actual:
    return Actual(
        kind="lift" if history.stowage.lifts(visit.call) else "discharge",
        target=target,
        at_h=visit.start_h,
        volume_m3=visit.volume_m3,
        place=visit.call.place,
        cargo=visit.call.cargo,
    )


def without_untouched_twins(history: History, rows: Mapping[int, Actual]) -> dict[int, Actual]:
    """Less a blank sheet's rows for calls of one ship at one place and instant, if none of them was changed.

    They tell nothing, and would be taken for one call with two volumes.
    """
    alike: dict[object, dict[int, Actual]] = defaultdict(dict)
    for index, row in rows.items():
        if row.kind in ("lift", "discharge") and row.target in history.logs:
            alike[row.kind, row.target, row.place, row.at_h][index] = row
    untouched = set[int]()
    for twins in alike.values():
        if len(set(twins.values())) > 1 and all(_is_replayed(history, row) for row in twins.values()):
            untouched.update(twins)
    return {index: row for index, row in rows.items() if index not in untouched}


def _is_replayed(history: History, row: Actual) -> bool:
    if row.at_h is None or row.volume_m3 is None:
        return False
    return any(
        (visit.call.place, visit.call.cargo) == (row.place, row.cargo)
        and abs(visit.start_h - row.at_h) <= _SAME_H
        and abs(visit.volume_m3 - row.volume_m3) <= _SAME_M3
        for visit in history.logs[row.target].visits
    )


def tank_meant(history: History, actual: Actual) -> TankKey:
    keys = [key for key in history.storages if key[0] == actual.target]
    return keys[0] if len(keys) == 1 else (actual.target, actual.grade)


def difference(history: History, actual: Actual) -> Difference | None:
    """None if it is as the plan has it."""
    hour = history.to_h if actual.at_h is None else actual.at_h
    detail = ", ".join(name for name in (actual.place, actual.cargo or actual.grade) if name)
    found = Difference(actual.kind, actual.target, "" if detail == actual.target else detail)
    if actual.kind == "stock":
        return _of_stock(history, found, actual, hour)
    if actual.kind in ("lift", "discharge"):
        return _of_transfer(history, found, actual)
    log = history.logs[actual.target]
    if actual.kind == "cargo":
        expected_m3 = total_m3(parts_meant(history.on_board(actual.target, hour), actual))
        differs = _volumes(history, found, expected_m3, actual.volume_m3)
        # During a call, any share of the whole is likely enough.
        is_pumping = any(visit.end_h > hour for visit in log.visits[: log.begun(hour)])
        return replace(differs, doubt=None) if differs and is_pumping else differs
    if actual.kind == "position":
        return _of_position(history, found, log, actual, hour)
    ahead = log.visits[next_call(log, actual, hour) :][:1]
    is_planned = ahead and actual.place in (None, ahead[0].call.place) and ahead[0].arrive_h < inf
    found = replace(found, detail=actual.place or ahead[0].call.place)
    return _hours(found, ahead[0].arrive_h if is_planned else None, actual.eta_h)


def _hours(found: Difference, expected_h: float | None, actual_h: float | None) -> Difference | None:
    if actual_h is None or (expected_h is not None and abs(expected_h - actual_h) <= _SAME_H):
        return None
    return replace(found, expected_h=expected_h, actual_h=actual_h)


def _volumes(history: History, found: Difference, expected_m3: float, m3: float | None) -> Difference | None:
    if m3 is None or abs(expected_m3 - m3) <= _SAME_M3:
        return None
    slips = (
        text for factor, text in _SLIPS.items() if abs(m3 / factor - expected_m3) < _LIKE_A_SLIP * expected_m3
    )
    display = Display.of(history.scenario)
    doubt = None
    if slip := next(slips, None):
        figures = f"{display.amount(m3)}, where {display.amount(expected_m3)} was expected"
        doubt = f"The {found.kind} of {found.target} is {figures}. Check its unit: it looks like {slip}."
    return replace(found, expected_m3=expected_m3, actual_m3=m3, doubt=doubt)


def _of_stock(history: History, found: Difference, actual: Actual, hour: float) -> Difference | None:
    """A stock that is off by a whole call would count its oil twice, or not at all."""
    key = tank_meant(history, actual)
    storage = history.storages[key]
    expected_m3 = _gauged_m3(history, key, hour)
    differs = _volumes(history, found, expected_m3, actual.volume_m3)
    unmoved_m3 = storage.level(actual.volume_m3 or 0.0) - storage.level(expected_m3)
    if not differs or abs(unmoved_m3) < _LARGE_SHARE * storage.capacity_m3:
        return differs
    for name, visit in history.visits:
        if visit.call.place != key[0] or visit.reported or not abs(visit.start_h - hour) <= _NEAR_H:
            continue
        done_m3 = done_by([Span(visit.start_h, visit.end_h, visit.volume_m3)], hour)
        for m3, state, fix in (
            (done_m3, "had not begun", "a volume of 0"),
            (done_m3 - visit.volume_m3, "were over", "its true hour"),
        ):
            if abs(unmoved_m3 - m3) < _LIKE_A_CALL * abs(m3):
                kind = "lift" if storage.loads else "discharge"
                when = Display.of(history.scenario).moment
                as_if = f"as if the {kind} of {name}, planned for {when(visit.start_h)}, {state}"
                doubt = f"The stock of {key[0]} is {as_if}. If so, report that {kind} too, with {fix}."
                return replace(differs, doubt=doubt)
    return differs


def _of_transfer(history: History, found: Difference, actual: Actual) -> Difference | None:
    log = history.logs.get(actual.target)
    visit = None if log else history.outside.get(actual.target)
    own: Hold = ()
    if log and (index := reported_call(history, log, actual)) is not None:
        visit = log.visits[index]
        own, _ = share_meant(history, log, actual, index)
    if visit is None or visit.start_h == inf:
        return replace(found, expected_m3=0.0, actual_m3=actual.volume_m3, actual_h=actual.at_h)
    found = replace(found, detail=found.detail or visit.call.place)
    by_volume = _volumes(history, found, total_m3(own) or visit.volume_m3, actual.volume_m3)
    at_h = actual.at_h if actual.at_h is not None or visit.has_begun(history.to_h) else history.to_h
    is_other = actual.kind == "lift" and actual.cargo not in (None, visit.call.cargo)
    return _hours(by_volume or found, visit.start_h, at_h) or by_volume or (found if is_other else None)


def _of_position(
    history: History, found: Difference, log: Log, actual: Actual, hour: float
) -> Difference | None:
    navigator = history.navigator
    position = position_of(actual)
    where = whereabouts(navigator, log, hour)
    if not position:
        off_nm = navigator.nm(where.fix, actual.place or "")
        return None if where.fix.place == actual.place else replace(found, off_nm=off_nm)
    if position.keys() != where.fix.position.keys():
        return found
    off_nm = apart_nm(position, where.fix.position)
    doubt = None
    planned = {visit.call.place for visit in log.visits[max(where.done - 1, 0) : where.done + 1]}
    if off_nm <= _SAME_NM and actual.place in {None, where.fix.place, *planned}:
        return None
    if off_nm > 2 * max(speed.knots for speed in log.tanker.speeds) * max(hour, 1):
        doubt = (
            f"{actual.target} is {off_nm:,.0f} nm from where it was expected, further than it could have "
            "sailed. Check the signs and the order of the two figures."
        )
    return replace(found, off_nm=off_nm, doubt=doubt)
