"""The lifting table: every call, in order of time."""

from fgsp._auditing.outcome import Audit
from fgsp._reporting import words
from fgsp._reporting.charts.timeline import Timeline
from fgsp._reporting.html.blocks import Section, Table


def lifting_section(timeline: Timeline, audit: Audit) -> Section:
    display = timeline.display
    ports = {port.name for port in timeline.scenario.ports}
    clock = "" if display.dates else "h"
    columns = [
        "Ship",
        "Place",
        "Call",
        "Voyage",
        words.titled("Departs", clock),
        "Speed (kn)",
        *(words.titled(title, clock) for title in ("Arrives", "Pumping starts", "Pumping ends")),
        *(words.titled(title, display.volume_unit) for title in ("Volume", "On board after")),
        "Margin (h)",
    ]
    rows = [
        [
            call.ship,
            call.place,
            "Discharge" if call.place in ports else "Lift",
            str(call.voyage),
            timeline.time(call.depart_h),
            f"{call.knots:.3g}" if call.nm else words.NONE,
            *map(timeline.time, (call.arrive_h, call.start_h, call.end_h)),
            *map(display.volume, (call.volume_m3, abs(call.cargo_m3))),
            words.figure(call.margin_h, 1),
        ]
        for call in sorted(audit.calls, key=lambda call: (call.start_h, call.ship, call.call))
    ]
    table = Table(columns, rows, text_columns=3)
    lead = (
        "A ship departs from its previous place. The margin is the time left to tank-top when pumping starts."
    )
    return Section("Liftings", [table] if rows else [], lead)
