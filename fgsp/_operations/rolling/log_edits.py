"""Correcting a ship's log by a report, with what follows from it for the calls after."""

from dataclasses import replace
from math import inf

from fgsp._io.actuals import Actual
from fgsp._model.base import HOURS_TOLERANCE, VOLUME_TOLERANCE_M3
from fgsp._model.plan import Call, Content
from fgsp._operations.rolling.history import OUTTURN_SHARE, History, parts_meant
from fgsp._operations.rolling.shifting import MINUTE_H
from fgsp._operations.tracking.logbook import Log, Span, Visit, whereabouts
from fgsp._operations.tracking.navigation import Fix, apart_nm, position_of
from fgsp._operations.tracking.stowage import Hold, changed, contents_of, resized, total_m3
from fgsp._solvers.common.clock import mooring_windows
from fgsp._solvers.continuous.instance import CallTerms

_SAME_CALL_H = 96  # a report further than this from the planned hour is of another call
_LIKE_SHARE = 0.25  # a reported volume this near to a call's is likely to be of that call
_UNLIKE_H = 6  # a call of another size counts as this much further from the reported hour
_THERE_NM = 2  # a ship this near a place is at it
_JUST_BEFORE_H = 2 * HOURS_TOLERANCE  # so much before an hour counts as before it


def reported_call(history: History, log: Log, actual: Actual) -> int | None:
    """The planned call that a lift or a discharge stands for. A ship is taken to skip none."""
    hour = history.to_h if actual.at_h is None else actual.at_h
    begun = log.begun(max(hour, history.to_h))
    found = []
    for index, visit in enumerate(log.visits[: begun + 1]):
        call = visit.call
        if history.stowage.lifts(call) != (actual.kind == "lift") or actual.place not in (None, call.place):
            continue
        if actual.kind == "lift" and actual.cargo and call.cargo == actual.cargo:
            return index
        own, others = share_meant(history, log, actual, index)
        # Another row is about this call already. This one is too, unless its hour shows it to be another.
        is_taken = (visit.reported or visit.confirmed) and not others
        if is_taken and not _may_repeat(history, log, visit, actual):
            continue
        if actual.cargo and own:
            return index
        apart_h = abs(min(visit.start_h, max(call.start_h, hour)) - hour)
        if not is_taken and visit.start_h <= hour < visit.end_h - MINUTE_H:
            apart_h = 0  # this call began late, more likely than that the next began while it was due to last
        off_m3 = abs(actual.volume_m3 - visit.volume_m3) if actual.volume_m3 else 0
        is_unlike = off_m3 > _LIKE_SHARE * visit.volume_m3
        if actual.at_h is None:  # then it is the latest call of about that size, best one that is still open
            found.append((index == begun, is_taken, is_unlike, apart_h, index))
        elif apart_h <= _SAME_CALL_H:
            found.append((False, False, False, apart_h + (_UNLIKE_H if is_unlike else 0), index))
    return min(found)[-1] if found else None


def _may_repeat(history: History, log: Log, visit: Visit, actual: Actual) -> bool:
    """Whether the two could not both have been made, as one would have run into the other."""
    if actual.cargo and visit.call.cargo:
        return False
    if actual.at_h is None:
        return True
    place = history.place_for(visit.call.place, log.vessel.name)
    end_h = actual.at_h + CallTerms.of(place).pumping_h(actual.volume_m3 or visit.volume_m3)
    overlap_h = min(end_h, visit.end_h) - max(actual.at_h, visit.start_h)
    return overlap_h > MINUTE_H or abs(actual.at_h - visit.start_h) <= MINUTE_H


def share_meant(history: History, log: Log, actual: Actual, index: int) -> tuple[Hold, Hold]:
    """The grade or cargo that a report names, if that call discharges it; and then what else it does."""
    if actual.kind != "discharge" or not (actual.grade or actual.cargo):
        return (), ()
    moved = history.discharged(log, index)
    own = parts_meant(moved, actual)
    return own, changed(moved, own, -1) if own else ()


def confirmed(history: History, log: Log, actual: Actual) -> Log:
    index = reported_call(history, log, actual)
    visits = (replace(visit, confirmed=True) if i == index else visit for i, visit in enumerate(log.visits))
    return replace(log, visits=tuple(visits))


def as_reported(history: History, visit: Visit, actual: Actual) -> Visit:
    if actual.volume_m3 == 0:
        return _moored(history, visit, max(history.to_h, visit.arrive_h))
    call = visit.call
    place = history.place_for(visit.call.place, actual.target)
    if actual.kind == "lift" and actual.cargo:
        call = call.replace(cargo=actual.cargo)
    elif actual.kind == "discharge" and (actual.cargo or actual.grade) and not visit.empties:
        grade = None if actual.cargo else actual.grade
        call = call.replace(contents=[Content(cargo=actual.cargo, grade=grade, volume_m3=call.volume_m3)])
    volume_m3 = visit.volume_m3 if actual.volume_m3 is None else actual.volume_m3
    start_h = visit.start_h if actual.at_h is None else actual.at_h
    if start_h == inf:
        start_h = call.start_h
    if actual.at_h is None:  # it is reported, so it has happened
        start_h = min(start_h, history.to_h - _JUST_BEFORE_H)
    elif start_h - place.mooring_h >= history.to_h:  # it is still to come, and now planned so
        call = call.replace(start_h=start_h, volume_m3=volume_m3)
    moor_h = start_h - place.mooring_h
    early_h = max(visit.arrive_h - moor_h, 0) if visit.arrive_h < inf else 0
    return replace(
        _sailing_later(visit, -early_h),
        call=call,
        volume_m3=volume_m3,
        moor_h=moor_h,
        start_h=start_h,
        end_h=start_h + CallTerms.of(place).pumping_h(volume_m3),
        pumping=(),
        reported=True,
        measured=visit.measured or abs(volume_m3 - visit.volume_m3) > VOLUME_TOLERANCE_M3,
    )


def with_transfer(history: History, log: Log, actual: Actual, index: int) -> Log:
    visits = list(log.visits)
    visits[index] = as_reported(history, visits[index], actual)
    for i in reversed(range(index)):  # the calls before it were over by then
        if visits[i].reported or (over_h := visits[i].end_h - visits[i + 1].depart_h) <= 0:
            break
        visits[i] = later(visits[i], -over_h) if over_h < inf else visits[i]
    return knocked_on(history, replace(log, visits=tuple(visits)), index + 1)


def as_whole_call(history: History, log: Log, actual: Actual, index: int) -> tuple[Log, Actual]:
    """A report of one grade or cargo leaves the rest of its discharge as it was."""
    visit, (own, others) = log.visits[index], share_meant(history, log, actual, index)
    if not others:
        return log, actual
    share = 1 if actual.volume_m3 is None else actual.volume_m3 / total_m3(own)
    moved = changed(others, (resized(part, part.volume_m3 * share) for part in own), 1)
    call = visit.call.replace(contents=contents_of(moved))
    visit = replace(visit, call=call, measured=visit.measured or actual.volume_m3 is not None)
    at_h = visit.start_h if visit.reported else actual.at_h
    whole = actual.replace(at_h=at_h, volume_m3=total_m3(moved), grade=None, cargo=None)
    return replace(log, visits=(*log.visits[:index], visit, *log.visits[index + 1 :])), whole


def with_unplanned(history: History, log: Log, actual: Actual) -> tuple[Log, int]:
    """With a call for a report that the plan has none for, and its index."""
    assert actual.place and actual.volume_m3
    hour = history.to_h if actual.at_h is None else actual.at_h
    index = sum(visit.start_h < hour for visit in log.visits)
    knots = log.visits[max(index - 1, 0)].call.knots if log.visits else log.tanker.speeds[0].knots
    call = Call(place=actual.place, depart_h=hour, knots=knots, start_h=hour, volume_m3=actual.volume_m3)
    empties = actual.kind == "discharge"
    added = Visit(call, actual.volume_m3, hour, hour, hour, hour, hour, empties=empties, measured=True)
    log = replace(log, visits=(*log.visits[:index], added, *log.visits[index:]))
    nm = history.navigator.nm(log.origin(history.navigator, index), call.place)
    log = _resailed(history, log, index, hour - nm / knots)
    return _resailed(history, log, index + 1, None), index


def without_cargo(history: History, log: Log, cargo: str) -> Log:
    """Another ship has lifted it."""
    index = next((i for i, visit in enumerate(log.visits) if visit.call.cargo == cargo), None)
    if index is None:
        return log
    return _resailed(history, replace(log, visits=log.visits[:index] + log.visits[index + 1 :]), index, None)


def with_pumping_ahead(history: History, log: Log, hour: float, more_m3: float) -> Log | None:
    """If the ship is alongside, `more_m3` of its last call's oil on board tells how far that has got."""
    done = log.begun(hour)
    if not done or not (visit := log.visits[done - 1]).volume_m3 or hour <= visit.start_h:
        return None
    if visit.end_h <= hour:
        if not _may_still_pump(history, log, hour, more_m3):
            return None
        log = replace(log, sightings={**log.sightings, done: history.navigator.at(visit.call.place)})
    more_h = more_m3 * (visit.end_h - visit.start_h) / visit.volume_m3
    expected_h = min(hour, visit.end_h)
    got_to_h = expected_h + (more_h if history.stowage.lifts(visit.call) else -more_h)
    got_to_h = min(max(got_to_h, visit.start_h), visit.end_h)  # a gauge may read past either end
    if got_to_h == expected_h:
        return None
    visits = (*log.visits[: done - 1], later(visit, hour - got_to_h), *log.visits[done:])
    return knocked_on(history, replace(log, visits=visits), done)


def _may_still_pump(history: History, log: Log, hour: float, more_m3: float) -> bool:
    """At its last call, which should be over. If it was to lie there anyway, the volume may just differ."""
    done = log.begun(hour)
    visit = log.visits[done - 1]
    place = history.navigator.at(visit.call.place)
    fix = whereabouts(history.navigator, log, hour).fix
    is_sighted = done in log.sightings
    if not (fix.place == place.place or (is_sighted and _is_near(fix.position, place))):
        return False
    is_recent = hour - visit.end_h <= visit.end_h - visit.start_h
    is_likely = is_sighted or (is_recent and not history.stowage.lifts(visit.call))
    least_share = OUTTURN_SHARE if is_likely else _LIKE_SHARE
    return visit.reported or abs(more_m3) > least_share * visit.volume_m3


def next_call(log: Log, actual: Actual, hour: float) -> int:
    """The call that a ship is still on its way to, if it has an ETA then."""
    done = log.begun(hour)
    if not done or (last := log.visits[done - 1]).reported:
        return done
    # The plan has it at its last call already, but an ETA may be for that one: then it has yet to get there.
    if actual.place is None:
        is_for_last = last.end_h > hour
    else:
        calls_again = done < len(log.visits) and log.visits[done].call.place == actual.place
        is_for_last = actual.place == last.call.place and not calls_again
    return done - 1 if is_for_last else done


def with_eta(history: History, log: Log, actual: Actual, hour: float, eta_h: float) -> Log:
    """The ship is as far off as its planned speed would need, or else it leaves late."""
    navigator = history.navigator
    index = next_call(log, actual, hour)
    visit = log.visits[index] if index < len(log.visits) else None
    log = replace(log, eta=(actual.place or log.visits[index].call.place, eta_h))
    if visit is None or actual.place not in (None, visit.call.place):
        assert actual.place
        knots = visit.call.knots if visit else log.tanker.speeds[0].knots
        fix = whereabouts(navigator, log, hour).fix
        spare_nm = navigator.nm(fix, actual.place) - (eta_h - hour) * knots
        log = _sighted(history, log, index, navigator.sailed(fix, actual.place, max(spare_nm, 0)), hour)
        return replace(log, bound_for=actual.place, ready_h=hour + max(-spare_nm, 0) / knots)
    origin = log.origin(navigator, index)
    if visit.call.diversions:
        origin = whereabouts(navigator, log, hour).fix
        log = replace(log, sightings={**log.sightings, index: origin})
    depart_h = eta_h - navigator.nm(origin, visit.call.place) / visit.call.knots
    if index in log.sightings:
        depart_h = max(depart_h, hour)
    # Yesterday's ETA may have had it leave late.
    free_h = min(log.vessel.available_h or 0.0, max(depart_h, 0.0))
    vessel = (
        log.vessel.model_copy(update={"available_h": free_h}) if log.vessel.reported_eta_at else log.vessel
    )
    log = replace(log, vessel=vessel, ready_h=depart_h)
    return knocked_on(history, _resailed(history, log, index, depart_h), index + 1)


def with_position(history: History, log: Log, actual: Actual, hour: float) -> Log:
    navigator = history.navigator
    done = log.begun(hour)
    expected = whereabouts(navigator, log, hour).fix
    position = position_of(actual)
    fix = navigator.sighted(position, expected) if position else navigator.at(actual.place or "")
    heading = actual.place if position else None
    if expected.place and (fix.place == expected.place or _is_near(position, expected)):
        return log
    log = replace(log, vessel=log.vessel.model_copy(update={"reported_eta_h": None}))  # it is overtaken
    if done and (last := log.visits[done - 1]).end_h > hour:  # it should be alongside, and is not
        is_early = hour > (last.start_h + last.end_h) / 2 if heading is None else heading != last.call.place
        if last.reported or is_early:
            over = (*log.visits[: done - 1], later(last, hour - last.end_h), *log.visits[done:])
            log = replace(log, visits=over)
        else:
            done -= 1
    known = {visit.call.place for visit in log.visits[max(done - 1, 0) : done + 1]}
    return replace(_sighted(history, log, done, fix, hour), bound_for=None if heading in known else heading)


def _is_near(position: dict[str, float], fix: Fix) -> bool:
    return (
        bool(position)
        and position.keys() == fix.position.keys()
        and apart_nm(position, fix.position) < _THERE_NM
    )


def _sighted(history: History, log: Log, index: int, fix: Fix, hour: float) -> Log:
    log = replace(log, sightings={**log.sightings, index: fix})
    if index == len(log.visits):
        return log
    lies_still = fix.place is not None and fix.place != log.visits[index].call.place
    depart_h = max(hour, log.visits[index].call.depart_h) if lies_still else hour
    log = knocked_on(history, _resailed(history, log, index, depart_h), index + 1)
    if lies_still:
        return log
    under_way = replace(log.visits[index], depart_h=hour - _JUST_BEFORE_H)
    return replace(log, visits=(*log.visits[:index], under_way, *log.visits[index + 1 :]))


def _resailed(history: History, log: Log, index: int, depart_h: float | None) -> Log:
    """With that call's leg sailed afresh from its origin; by default from the hour that it left."""
    if index >= len(log.visits):
        return log
    visit = log.visits[index]
    navigator = history.navigator
    depart_h = visit.depart_h if depart_h is None else depart_h
    nm = navigator.nm(log.origin(navigator, index), visit.call.place)
    arrive_h = depart_h + nm / visit.call.knots
    sailing = (Span(depart_h, arrive_h, nm),)
    call = visit.call.replace(diversions=())
    visit = replace(visit, call=call, depart_h=depart_h, arrive_h=arrive_h, sailing=sailing)
    visit = visit if visit.reported else _moored(history, visit, arrive_h)
    return replace(log, visits=(*log.visits[:index], visit, *log.visits[index + 1 :]))


def knocked_on(history: History, log: Log, first: int) -> Log:
    """Calls from `first` on, put off for as long as the one before each holds it up."""
    visits = list(log.visits)
    for i in range(first, len(visits)):
        if visits[i].reported or not 0 < (late_h := visits[i - 1].end_h - visits[i].depart_h) < inf:
            break
        sailed = _sailing_later(visits[i], late_h)
        visits[i] = _moored(history, sailed, sailed.arrive_h)
    return replace(log, visits=tuple(visits))


def _moored(history: History, visit: Visit, ready_h: float) -> Visit:
    """No sooner than it was, nor than this hour, and within the mooring hours."""
    if not visit.moor_h < ready_h < inf:
        return visit
    windows = mooring_windows(history.scenario, history.navigator.places[visit.call.place], ready_h)
    moor_h = next(max(from_h, ready_h) for from_h, to_h in windows if to_h >= ready_h)
    return _stay_later(visit, moor_h - visit.moor_h)


def later(visit: Visit, hours: float) -> Visit:
    return _stay_later(_sailing_later(visit, hours), hours)


def _sailing_later(visit: Visit, hours: float) -> Visit:
    sailing = tuple(span.later(hours) for span in visit.sailing)
    return replace(visit, depart_h=visit.depart_h + hours, arrive_h=visit.arrive_h + hours, sailing=sailing)


def _stay_later(visit: Visit, hours: float) -> Visit:
    times = {key: getattr(visit, key) + hours for key in ("moor_h", "start_h", "end_h")}
    return replace(visit, pumping=tuple(span.later(hours) for span in visit.pumping), **times)
