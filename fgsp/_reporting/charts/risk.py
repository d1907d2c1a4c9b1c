"""The charts of a risk study and of the critical tasks."""

from collections.abc import Sequence

import numpy as np

from fgsp._model.display import Display
from fgsp._reporting import words
from fgsp._reporting.charts import plots, style
from fgsp._reporting.html.blocks import Chart
from fgsp._reporting.tables.whatif import slack
from fgsp._studies.risk.outcome import Risk
from fgsp._studies.whatif.outcome import CriticalTask

_MOST_BARS = 12


def chances(risk: Risk) -> list[Chart]:
    """The FPSOs and the cargoes most at risk."""
    groups = (
        (
            "Chance of a shut-in within the horizon",
            {f.place: f.shut_in_in_horizon for f in risk.fpsos},
            style.BLUE,
        ),
        ("Chance of being late", {cargo.cargo: cargo.late for cargo in risk.cargoes}, style.NAVY),
    )
    charts = []
    for title, named, colour in groups:
        shares = {name: chance.probability for name, chance in named.items() if chance.probability}
        if worst := sorted(shares, key=lambda name: -shares[name])[:_MOST_BARS]:
            values = [shares[name] for name in worst]
            charts.append(plots.bars(title, worst, values, [words.chance(v) for v in values], colour))
    return charts


def oil_lost(display: Display) -> str:
    return "Oil lost, end cover included" if display.scenario.end_cover_h else "Oil lost"


def distributions(display: Display, risk: Risk) -> list[Chart]:
    m3, cost = risk.lost_production_m3, risk.cost
    lost = [display.in_unit(volume) for volume in risk.run_lost_m3]
    marks = {"P50": display.in_unit(m3.p50), "P90": display.in_unit(m3.p90)}
    cost_marks = {"Plan": risk.planned.cost, "P50": cost.p50, "P90": cost.p90}
    title = oil_lost(display)
    losses = [_histogram(title, display.volume_unit, lost, marks, style.ORANGE)] if any(lost) else []
    return [*losses, _histogram("Cost", display.scenario.currency, risk.run_costs, cost_marks, style.BLUE)]


def _histogram(title: str, unit: str, values: Sequence[float], marks: dict[str, float], colour: str) -> Chart:
    low, high = min(values), max(values)
    # Runs that all come out alike still need a bar with some width.
    counts, edges = np.histogram(values, 30, (low, max(high, low + (1e-4 * abs(low) or 30))))
    trace = {
        "type": "bar",
        "x": ((edges[:-1] + edges[1:]) / 2).tolist(),
        "y": (counts / len(values)).tolist(),
        "width": 0.92 * float(edges[1] - edges[0]),
        "marker": {"color": colour},
        "hovertext": [
            style.hover(words.count(int(runs), "run"), f"{edges[n]:,.0f} to {edges[n + 1]:,.0f} {unit}")
            for n, runs in enumerate(counts)
        ],
        "hoverinfo": "text",
    }
    # Marks too close to label apart share a label.
    reach = max(edges[-1], *marks.values()) - min(low, *marks.values())
    labels: list[tuple[str, float]] = []
    for name, x in sorted(marks.items(), key=lambda mark: mark[1]):
        if labels and x - labels[-1][1] < reach / 8:
            labels[-1] = f"{labels[-1][0]}, {name}", labels[-1][1]
        else:
            labels.append((name, x))
    upright = {"type": "line", "yref": "y domain", "y0": 0, "y1": 1, "line": {"width": 1.2, "dash": "dash"}}
    above = {"yref": "y domain", "y": 1, "yanchor": "bottom", "xanchor": "center", "showarrow": False}
    chart = plots.plot(
        title,
        [trace],
        style.axis(unit),
        style.axis("Share of runs", tickformat=".1~%"),
        shapes=[upright | {"x0": x, "x1": x} for x in marks.values()],
        annotations=[above | {"x": x, "text": text} for text, x in labels],
    )
    chart.layout["margin"]["t"] += 12
    return chart


def least_slack(tasks: Sequence[CriticalTask]) -> Chart:
    worst = [(task, task.slack_h) for task in tasks if task.slack_h is not None][:_MOST_BARS]
    names = [f"{task.ship}, voyage {task.voyage}" for task, _ in worst]
    texts = [f"{slack(h)} h  ({style.shorten(t.late_cargo or t.first_loss_at or '', 100)})" for t, h in worst]
    title = "The least slack, and what fails first"
    return plots.bars(title, names, [hours for _, hours in worst], texts, width=style.WIDTH_PX)
