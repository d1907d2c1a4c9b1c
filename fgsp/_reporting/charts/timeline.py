"""The time axis that a page's charts share, in dates or in hours."""

from dataclasses import dataclass
from datetime import datetime

from fgsp._auditing.outcome import Audit
from fgsp._model.display import Display, date_of, shown_as
from fgsp._model.plan import Plan
from fgsp._model.scenario import Scenario
from fgsp._reporting.charts.style import INK, axis, label_room_px
from fgsp._reporting.html.blocks import Json
from fgsp._reporting.tables import units
from fgsp._reporting.tables.plan import OUTSIDE


def page_display(scenario: Scenario, barrels: bool | None = None, dates: bool | None = None) -> Display:
    """Pages and charts show dates wherever the scenario has a start, unless it or the caller says not."""
    if dates is None and "dates" not in scenario.model_fields_set:
        dates = scenario.start is not None
    return Display.of(shown_as(scenario, barrels, dates))


@dataclass(frozen=True)
class Timeline:
    display: Display
    plan: Plan
    end_h: float
    left_px: float  # one margin for all Gantt charts, so that their hours line up

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        *audits: Audit,
        plan: Plan | None = None,
        barrels: bool | None = None,
        dates: bool | None = None,
    ) -> "Timeline":
        ends_h = [call.end_h for audit in audits for call in audit.calls]
        ends_h += (lift.end_h for audit in audits for lift in audit.outside_lifts)
        covered_h = scenario.horizon_h + scenario.end_cover_h
        # One call far past the horizon must not squeeze all the others out of sight.
        end_h = min(max([covered_h, *ends_h]), 2 * covered_h + 240) * 1.01
        names = [ship.ship for audit in audits for ship in audit.emissions]
        names += [one.name for one in scenario.ships] + [fpso.name for fpso in scenario.fpsos]
        names += [f"{port.name}, berth 00" for port in scenario.ports] + [OUTSIDE] * bool(scenario.cargoes)
        display = page_display(scenario, barrels, dates)
        return cls(display, plan or Plan(ships=()), end_h, label_room_px(names))

    @property
    def scenario(self) -> Scenario:
        return self.display.scenario

    def clipped(self, hour: float) -> float:
        return min(max(hour, 0), self.end_h)

    def x(self, hour: float) -> float | str:
        hour = self.clipped(hour)
        if moment := self._wall_clock(hour):
            return moment.isoformat(" ", "seconds")
        return round(hour, 3)

    def length(self, from_h: float, to_h: float) -> float:
        """In the axis's own unit, which for dates is the millisecond."""
        from_h, to_h = self.clipped(from_h), self.clipped(to_h)
        start, end = self._wall_clock(from_h), self._wall_clock(to_h)
        if start and end:
            return round(max((end - start).total_seconds(), 0) * 1000)
        return round(to_h - from_h, 3)

    def when(self, hour: float) -> str:
        return units.time(self.display).show(hour) if self.display.dates else self.display.moment(hour)

    def span(self, from_h: float, to_h: float) -> str:
        if to_h == float("inf"):
            return f"from {self.when(from_h)}"
        return f"{self.when(from_h)} to {self.when(to_h)} ({to_h - from_h:,.1f} h)"

    def volume(self, m3: float) -> str:
        return self.display.amount(m3)

    def axis(self, **more: object) -> Json:
        ends = [self.x(0), self.x(self.end_h)]
        common = {"range": ends, "fixedrange": False, "tickangle": 0}
        if not self.display.dates:
            return axis(**common, ticksuffix=" h", exponentformat="none") | more
        formats = [
            {"dtickrange": [None, 86_399_999], "value": "%-d %b %H:%M"},
            {"dtickrange": [86_400_000, "M1"], "value": "%-d %b"},
            {"dtickrange": ["M1", None], "value": "%b %Y"},
        ]
        return axis(**common, type="date", tickformatstops=formats) | more

    def band(self, from_h: float, to_h: float, colour: str) -> Json:
        where = {"xref": "x", "yref": "y domain", "x0": self.x(from_h), "x1": self.x(to_h), "y0": 0, "y1": 1}
        return {"type": "rect", "layer": "below", "line": {"width": 0}, "fillcolor": colour, **where}

    def horizon_line(self) -> Json:
        x = self.x(self.scenario.horizon_h)
        where = {"xref": "x", "yref": "y domain", "x0": x, "x1": x, "y0": 0, "y1": 1}
        return {"type": "line", "line": {"color": INK, "width": 1, "dash": "dot"}, **where}

    def _wall_clock(self, hour: float) -> datetime | None:
        # Plotly knows no time zones: it is given the scenario's local time, and shows that anywhere.
        moment = date_of(self.scenario, hour) if self.display.dates else None
        return moment and moment.replace(tzinfo=None)
