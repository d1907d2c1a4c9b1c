"""Build a scenario from records, solve it, stress the plan and plot it. Each `# %%` is a notebook cell.

Run it with `python examples/notebook.py`. It needs pandas, and writes three pages in the current folder.
"""

# %% Build: two FPSOs, a terminal, one ship on time charter and a nominated cargo.
import fgsp

offshore = {"mooring_h": 3, "transfer_m3_per_h": 6000, "capacity_m3": 160_000}
scenario = fgsp.Scenario(
    name="Two fields",
    start="2027-03-01T00:00:00Z",
    horizon_h=14 * 24,
    end_cover_h=24,
    currency="USD",
    carbon_tax_per_t=100,
    margin_h=24,
    fuels=[fgsp.Fuel(name="MGO", kind="MGO", price_per_t=700)],
    ports=[fgsp.Port(name="Terminal", x_nm=0, y_nm=0, mooring_h=2, transfer_m3_per_h=9000)],
    fpsos=[
        fgsp.Fpso(
            name="Alfa",
            grade="Light",
            x_nm=150,
            y_nm=20,
            stock_m3=100_000,
            production_m3_per_h=600,
            **offshore,
        ),
        fgsp.Fpso(
            name="Bravo",
            grade="Heavy",
            x_nm=130,
            y_nm=-60,
            stock_m3=70_000,
            production_m3_per_h=400,
            **offshore,
        ),
    ],
    tankers=[
        fgsp.Tanker(
            name="Aframax",
            capacity_m3=110_000,
            charter="time",
            hire_per_h=1800,
            fuel="MGO",
            speeds=[fgsp.Speed(knots=10, fuel_t_per_h=0.7), fgsp.Speed(knots=14, fuel_t_per_h=1.6)],
        )
    ],
    ships=[fgsp.Vessel(name="Fragata", tanker="Aframax")],
    cargoes=[fgsp.Cargo(name="L001", fpso="Bravo", volume_m3=95_000, tolerance=0.05, from_h=120, to_h=168)],
)

# %% Solve. In a notebook, a result on a cell's last line shows as a table.
plan = fgsp.solve(scenario, time_limit_s=3, workers=1)
print(plan.summary())
print(plan.to_frame().groupby("place").volume_m3.sum())

# %% Stress: one long hold, then many random replays.
held = [fgsp.Disturbance(kind="delay", target="Fragata", hours=150)]
print(fgsp.whatif(scenario, plan, held))
risk = fgsp.risk(scenario, plan, runs=100, workers=1)
print(risk)

# %% Plot. In a notebook, call .show() on a figure instead.
fgsp.plotting.gantt(scenario, plan, held, by_grade=True).write_html("gantt.html")
fgsp.report(scenario, plan, "plan.html")
fgsp.study_report(scenario, risk, "risk.html", plan=plan)
