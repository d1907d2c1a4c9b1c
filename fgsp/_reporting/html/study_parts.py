"""What the pages of the studies share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from fgsp._model.display import Display
from fgsp._reporting import words
from fgsp._reporting.html.blocks import Items, Section
from fgsp._studies.risk.outcome import Chance, Risk

if TYPE_CHECKING:  # the studies import the solvers, which take a second to load
    from fgsp._studies.kpis import Kpis


def valid(figures: Kpis | None) -> Kpis | None:
    return figures if figures and figures.valid else None


def standing(display: Display, figures: Kpis | None) -> str:
    """The audit's verdict in a few words."""
    if figures is None:
        return "no plan"
    lost_m3 = figures.lost_production_m3 + figures.unmet_demand_m3
    loses = f", loses {display.volume(lost_m3)} {display.volume_unit}" if lost_m3 >= 0.5 else ""
    return ("valid" if figures.valid else "NOT VALID") + loses


def fleet(figures: Kpis | None) -> str:
    ships = figures.fleet.items() if figures else ()
    return ", ".join(f"{number} × {tanker}" for tanker, number in ships) or words.NONE


def notes_section(notes: Iterable[tuple[str, Sequence[str | None]]]) -> Section:
    """From pairs of a subject, which may be empty, and what there is to say of it."""
    told = [f"{subject}: {note}" if subject else note for subject, said in notes for note in said if note]
    return Section("Notes", [Items([(text, ()) for text in told])] if told else [])


def interval(chance: Chance) -> str:
    return f"95% interval {words.chance(chance.low)} to {words.chance(chance.high)}"


def assumptions(risk: Risk) -> str:
    drawn = risk.uncertainty
    return (
        f"Assumed, as standard deviations: {drawn.sailing_percent:g}% on sailing times, "
        f"{drawn.pumping_percent:g}% on pumping times and {drawn.production_percent:g}% on production. "
        f"Breakdowns: {drawn.breakdowns_per_year:g} per ship a year, of {drawn.repair_h:g} h on average. "
        f"Nobody replans during a run. Seed {risk.seed}."
    )
