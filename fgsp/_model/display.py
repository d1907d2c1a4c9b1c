"""Volumes, times and money as a planner wants to read them."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cached_property

from fgsp._model import rounding
from fgsp._model.base import M3_PER_BBL as M3_PER_BBL
from fgsp._model.errors import InputError
from fgsp._model.scenario import Scenario

_CALENDAR_H = 8.76e6  # a thousand years; an hour written to mean "never" would overflow a date


def zone_of(scenario: Scenario) -> tzinfo:
    """The zone in which dates are shown, and read when they name none."""
    return scenario.timezone_at()


def date_of(scenario: Scenario, hour: float) -> datetime | None:
    """The moment, in the scenario's time zone; none if the scenario has no start."""
    if scenario.start is None:
        return None
    hour = min(max(hour, -_CALENDAR_H), _CALENDAR_H)
    return (scenario.start.astimezone(UTC) + timedelta(hours=hour)).astimezone(zone_of(scenario))


def shown_as(scenario: Scenario, barrels: bool | None, dates: bool | None) -> Scenario:
    """The scenario with a command's flags as its defaults, so that every message about it heeds them."""
    display = Display.of(scenario, barrels, dates)
    flags = {"barrels": display.barrels, "dates": display.dates}
    return scenario.model_copy(update={key: on for key, on in flags.items() if on != getattr(scenario, key)})


@dataclass(frozen=True)
class Display:
    scenario: Scenario
    barrels: bool = False
    dates: bool = False

    def __post_init__(self) -> None:
        if self.dates and self.scenario.start is None:
            raise InputError("--dates needs a scenario with a 'start', such as 2027-01-04T00:00:00Z.")

    @classmethod
    def of(cls, scenario: Scenario, barrels: bool | None = None, dates: bool | None = None) -> "Display":
        """What is not said is as the scenario has it."""
        return cls(
            scenario,
            scenario.barrels if barrels is None else barrels,
            scenario.dates and scenario.start is not None if dates is None else dates,
        )

    @property
    def volume_unit(self) -> str:
        return "bbl" if self.barrels else "m³"

    def in_unit(self, m3: float) -> float:
        return m3 / M3_PER_BBL if self.barrels else m3

    def volume(self, m3: float) -> str:
        return f"{self.in_unit(m3):z,.0f}"

    def time(self, hour: float) -> str:
        moment = date_of(self.scenario, hour) if self.dates else None
        return f"{rounding.to_the_minute(moment):%d %b %H:%M}" if moment else f"{hour:z,.1f}"

    def amount(self, m3: float) -> str:
        """For a sentence: 36,000 m³."""
        return f"{self.volume(m3)} {self.volume_unit}"

    def moment(self, hour: float) -> str:
        """For a sentence: hour 44.0, or 09 Mar 14:00."""
        return self.time(hour) if self.dates else f"hour {self.time(hour)}"

    def money(self, amount: float) -> str:
        return rounding.money(amount, self._counts_in_large_units)

    @cached_property
    def _counts_in_large_units(self) -> bool:
        """Whether money is in thousands or millions, going by what the dearest ship costs an hour."""
        fuel_price = max((fuel.price_per_t for fuel in self.scenario.fuels), default=0)
        per_h = [
            tanker.hire_per_h + speed.cost_per_h + speed.fuel_t_per_h * fuel_price
            for tanker in self.scenario.tankers
            for speed in tanker.speeds
        ]
        return 0 < max(per_h, default=0) < 1
