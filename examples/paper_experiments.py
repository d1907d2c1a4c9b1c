"""The experiments of Xin, Wang, Tian, Chen and Chen (2019), on two generated scenarios.

E1 holds each tanker type at its third speed and E2 frees it. S1 to S6 multiply the variable cost.
Prints Markdown tables; docs/paper.md discusses them. Needs only an installed fgsp.
"""

import fgsp

MULTIPLIERS = (0.4, 0.8, 1, 1.6, 2.4, 3.2)
TITLES = ("run", "multiplier", "cost, RMB", "CO2, t", "mean knots", "fleet")


def print_row(*cells):
    print("| " + " | ".join(cells) + " |")


def print_run(name, multiplier, figures):
    co2 = f"{figures.co2_t:,.1f}" if figures.co2_t else "-"
    fleet = ", ".join(f"{count} {tanker}" for tanker, count in figures.fleet.items())
    print_row(name, f"{multiplier:g}", f"{figures.cost:,.0f}", co2, f"{figures.mean_knots:.1f}", fleet)


def experiments(name):
    scenario = fgsp.load_example(name)
    free, fixed = fgsp.compare(scenario).alternatives
    sweep = fgsp.sweep(scenario, "variable_cost", MULTIPLIERS)

    print(f"### {name}\n")
    print_row(*TITLES)
    print_row(*("---" for _ in TITLES))
    print_run("E1", 1, fixed.figures)
    print_run("E2", 1, free.figures)
    for number, point in enumerate(sweep.points, 1):
        print_run(f"S{number}", point.value, point.figures)

    proven = sum(run.figures.status == "optimal" for run in (free, *sweep.points))
    routes = "; ".join(" > ".join(voyage.places) for voyage in sweep.common_voyages)
    print(f"\n- E2 costs {fixed.cost_saved:.1%} less than E1.")
    print(f"- E1: {' '.join(fixed.notes)}")
    print(f"- Proven optimal: {proven} of the other {1 + len(sweep.points)} runs.")
    print(f"- Routes common to S1 to S6: {routes or 'none'}.\n")


experiments("table1-10")
experiments("cubic-10")
