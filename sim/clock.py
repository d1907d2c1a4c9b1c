"""The hours of the local clock in which mooring may begin."""

from datetime import datetime, timedelta, tzinfo
from typing import NamedTuple

from sim.events import HOURS


class MooringHours(NamedTuple):
    opens: float
    closes: float  # before `opens`: on the next day
    start: datetime  # hour 0, in UTC
    zone: tzinfo

    def next_from(self, hour: float) -> float:
        """The first hour, from this one on, at which mooring may begin."""
        length_h = self.closes - self.opens + (24 if self.closes < self.opens else 0)
        while True:
            now = self._local(hour)
            clock = _time_of_day(now)
            if (clock - self.opens + HOURS) % 24 <= length_h + 2 * HOURS:
                return hour
            opens_h = hour + (self.opens - clock) % 24
            # Asked a little later, as the clocks may change at the very hour of opening.
            if self._local(opens_h + 1e-7).utcoffset() == now.utcoffset():
                return opens_h
            hour = self._change_of_clocks(hour, opens_h + 1e-7)

    def last_from(self, hour: float) -> float:
        """The next hour at which they end, if the clocks do not change."""
        return hour + (self.closes - _time_of_day(self._local(hour)) + HOURS) % 24 - HOURS

    def _local(self, hour: float) -> datetime:
        return (self.start + timedelta(hours=hour)).astimezone(self.zone)

    def _change_of_clocks(self, before_h: float, after_h: float) -> float:
        offset = self._local(before_h).utcoffset()
        while after_h - before_h > 1e-8:
            middle = (before_h + after_h) / 2
            unchanged = self._local(middle).utcoffset() == offset
            before_h, after_h = (middle, after_h) if unchanged else (before_h, middle)
        return after_h


def _time_of_day(moment: datetime) -> float:
    return moment.hour + moment.minute / 60 + (moment.second + moment.microsecond / 1e6) / 3600
