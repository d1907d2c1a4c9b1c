"""A new cargo's number and laycan."""

import re
from collections import Counter
from datetime import UTC, datetime, time, timedelta

from fgsp._model.formats import needs_format_2
from fgsp._model.names import unaccented
from fgsp._model.scenario import Fpso, Scenario

_NUMBERED = re.compile(r"(.*?)([0-9]{1,9})")
_LETTERS = _DIGITS = 3  # of a new series, as in ALF-001
_DAY_H = 24
_ROUNDING_H = 1e-6


class Numbering:
    """Continues the series that an FPSO's cargoes have, or begins one from its name."""

    def __init__(self, scenario: Scenario, first_number: int = 1) -> None:
        self._scenario = scenario
        self._first_number = first_number
        names = [cargo.name for cargo in scenario.cargoes]
        names += [oil.cargo for ship in scenario.ships for oil in ship.on_board if oil.cargo]
        names += [transfer.cargo for transfer in scenario.transfers if transfer.cargo]
        names += [fpso.last_cargo for fpso in scenario.fpsos if fpso.last_cargo]
        self._last: dict[str, str] = {}  # the highest number of each series, as it is written
        for found in filter(None, map(_NUMBERED.fullmatch, names)):
            series = found[1].casefold()
            self._last[series] = max(self._last.get(series, found[2]), found[2], key=int)

    def last_for(self, fpso: Fpso) -> tuple[str, str]:
        """The prefix of its series, and the highest number in that; zeros if it has none yet."""
        prefix = self._prefix(fpso)
        return prefix, self._last.get(prefix.casefold(), "0" * _DIGITS)

    def next_for(self, fpso: Fpso) -> str:
        prefix, last = self.last_for(fpso)
        number = str(max(int(last) + 1, self._first_number)).zfill(len(last))
        self._last[prefix.casefold()] = number
        return prefix + number

    def _prefix(self, fpso: Fpso) -> str:
        own = _own_prefix(fpso)
        names = [
            cargo.name
            for cargo in self._scenario.cargoes
            if cargo.fpso == fpso.name
            # Partners may have a series of their own, such as P001.
            if not cargo.outside_only or cargo.name.upper().startswith(own[0])
        ]
        numbered = filter(None, map(_NUMBERED.fullmatch, [*names, fpso.last_cargo or ""]))
        in_use = Counter(found[1] for found in numbered)
        return in_use.most_common(1)[0][0] if in_use else own


def _own_prefix(fpso: Fpso) -> str:
    letters = "".join(filter(str.isalnum, unaccented(fpso.name)))[:_LETTERS].upper()
    return f"{letters or 'LIFT'}-"


def with_numbers_carried(old: Scenario, rolled: Scenario) -> Scenario:
    """A roll drops lifted cargoes. Where that would set an FPSO's series back, it gets a `last_cargo`.

    That field needs format 2, which a format 1 scenario takes on only if a number would be given twice.
    """
    # Oil on board does not say which FPSO's series it is of, and will be gone by some later roll.
    before = Numbering(old)
    after = Numbering(rolled.model_copy(update={"ships": (), "transfers": ()}))
    is_format_2 = old.format == 2 or needs_format_2(old)

    def carried(fpso: Fpso) -> Fpso:
        (prefix, number), (new_prefix, new_number) = before.last_for(fpso), after.last_for(fpso)
        would_repeat = prefix == new_prefix and int(new_number) < int(number)
        loses_series = prefix != new_prefix and int(number) > 0
        if would_repeat or (loses_series and is_format_2):
            return fpso.replace(last_cargo=prefix + number)
        return fpso

    return rolled.model_copy(update={"fpsos": tuple(map(carried, rolled.fpsos))})


def laycan(scenario: Scenario, fpso: Fpso, start_h: float, length_h: float) -> tuple[float, float]:
    """From a midnight at the FPSO or, if it is under a day long, from a whole hour."""

    def midnight_h(days_later: int) -> float:
        return _midnight_h(scenario, fpso, start_h, days_later)

    if length_h < _DAY_H:
        opens = (midnight_h(0) + hour for hour in range(-_DAY_H, _DAY_H + 1))
        windows = [(from_h, from_h + length_h) for from_h in opens]
    else:
        days = int(length_h // _DAY_H)
        rest_h = length_h - days * _DAY_H
        windows = [(midnight_h(-back), midnight_h(days - back) + rest_h) for back in range(days + 1)]

    def drawbacks(window: tuple[float, float]) -> tuple[float, bool, float]:
        from_h, to_h = window
        buffer_short_h = max(start_h - max(to_h - scenario.buffer_h, from_h), 0.0)
        opened_before_today = from_h <= -_DAY_H
        return round(buffer_short_h, 2), opened_before_today, abs(start_h - (from_h + to_h) / 2)

    return min(
        (window for window in windows if window[0] - _ROUNDING_H <= start_h <= window[1]), key=drawbacks
    )


def _midnight_h(scenario: Scenario, fpso: Fpso, hour: float, days_later: int) -> float:
    """The hour at which the local day of `hour` begins, or a later one."""
    if scenario.start is None:
        return (hour // _DAY_H + days_later) * _DAY_H
    start = scenario.start.astimezone(UTC)
    zone = scenario.timezone_at(fpso)
    day = (start + timedelta(hours=hour)).astimezone(zone).date() + timedelta(days=days_later)
    return (datetime.combine(day, time(), zone).astimezone(UTC) - start) / timedelta(hours=1)
