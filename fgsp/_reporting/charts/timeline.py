"""The time axis that a page's charts share: dates where the scenario has a start, else hours."""

from dataclasses import dataclass
from datetime import datetime

from fgsp._auditing.outcome import Audit
from fgsp._auditing.wording import volume
from fgsp._model.display import Display, date_of
from fgsp._model.scenario import Scenario
from fgsp._reporting.charts.style import INK, axis, label_room_px
from fgsp._reporting.html.blocks import Json


@dataclass(frozen=True)
class Timeline:
    display: Display
    end_h: float
    left_px: float  # one margin for all Gantt charts, so that their hours line up

    @classmethod
    def of(cls, scenario: Scenario, *audits: Audit, barrels: bool = False) -> "Timeline":
        last_h = max((call.end_h for audit in audits for call in audit.calls), default=0)
        covered_h = scenario.horizon_h + scenario.end_cover_h
        # One call far past the horizon must not squeeze all the others out of sight.
        end_h = min(max(covered_h, last_h), 2 * covered_h + 240) * 1.01
        names = [ship.ship for audit in audits for ship in audit.emissions]
        names += [fpso.name for fpso in scenario.fpsos] + [
            f"{port.name}, berth 00" for port in scenario.ports
        ]
        return cls(Display(scenario, barrels, dates=scenario.start is not None), end_h, label_room_px(names))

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

    def time(self, hour: float) -> str:
        """A date, with its year where that could be in doubt, or else the bare hour."""
        moment = date_of(self.scenario, hour + 1 / 120)  # to the nearest minute
        if moment and max(self.end_h, abs(hour)) > 300 * 24:
            return f"{moment:%d %b %Y %H:%M}"
        return self.display.time(hour)

    def when(self, hour: float) -> str:
        return self.time(hour) if self.display.dates else f"hour {self.time(hour)}"

    def span(self, from_h: float, to_h: float) -> str:
        if to_h == float("inf"):
            return f"from {self.when(from_h)}"
        return f"{self.when(from_h)} to {self.when(to_h)} ({to_h - from_h:,.1f} h)"

    def volume(self, m3: float) -> str:
        return volume(self.display, m3)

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

    def horizon_line(self, panel: str = "") -> Json:
        x = self.x(self.scenario.horizon_h)
        where = {"xref": f"x{panel}", "yref": f"y{panel} domain", "x0": x, "x1": x, "y0": 0, "y1": 1}
        return {"type": "line", "line": {"color": INK, "width": 1, "dash": "dot"}, **where}

    def _wall_clock(self, hour: float) -> datetime | None:
        # Plotly knows no time zones: it is given the scenario's local time, and shows that anywhere.
        moment = date_of(self.scenario, hour)
        return moment and moment.replace(tzinfo=None)
