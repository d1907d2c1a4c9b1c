"""One table, in the terminal, as HTML, as CSV and as a DataFrame."""

import io
import sys

import pytest
from rich.console import Console

from fgsp._auditing.replay import audit
from fgsp._model.display import Display
from fgsp._reporting.html.render import table_html
from fgsp._reporting.tables import costs, units
from fgsp._reporting.tables import programme as programme_tables
from fgsp._reporting.tables.export import to_csv, to_frame
from fgsp._reporting.tables.table import Change, Column, Table
from fgsp._reporting.terminal.table import show_table
from tests.reporting.cases import programme, tiny

NAME = "=[red]<b>"
TABLE = Table(
    "Lifts",
    [
        Column("ship", "Ship"),
        Column("volume_m3", "Volume", units.volume(Display(tiny()[0], barrels=True))),
        Column("grade", "Grade", optional=True),
    ],
    [
        {"ship": NAME, "volume_m3": 36_000.5, "grade": None},
        {"ship": "B", "volume_m3": Change(3000), "grade": None},
    ],
)


def printed(table):
    text = io.StringIO()
    show_table(Console(file=text, width=80), table)
    return text.getvalue()


def test_people_get_their_units_and_programs_get_plain_values():
    assert printed(TABLE).split()[:4] == ["Lifts", "Ship", "Volume", "(bbl)"]
    assert printed(TABLE).split()[5:] == [NAME, "226,436", "B", "+18,869"]
    assert "=[red]&lt;b&gt;</td><td>226,436</td>" in table_html(TABLE)
    assert to_csv(TABLE, False).splitlines()[:2] == ["ship,volume_m3,grade", f"'{NAME},36000.5,"]
    assert to_csv(TABLE, True).splitlines()[1] == f"'{NAME};36000,5;"
    assert to_frame(TABLE).volume_m3.tolist() == [36_000.5, 3000]


def test_a_table_too_wide_for_the_terminal_is_split_and_no_figure_is_cut():
    columns = [Column("ship", "Ship"), *(Column(f"c{n}", "A long heading", units.COUNT) for n in range(9))]
    text = printed(Table("", columns, [{"ship": "W" * 90} | {f"c{n}": 10**9 + n for n in range(9)}]))
    assert max(map(len, text.splitlines())) <= 80
    assert all(f"1,000,000,00{n}" in text for n in range(9))


def test_without_pandas_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        to_frame(TABLE)


def test_sunk_hire_stands_apart():
    scenario, plan = programme(late_h=10)
    grid = costs.costs(Display(scenario), audit(scenario, plan)).grid()
    assert [row[:2] for row in (*grid.rows, grid.total)] == [
        ["Changeable cost", "14,000"],
        ["  Fuel", "12,000"],
        ["  Late cargoes", "2,000"],
        ["Sunk hire", "240,000"],
        ["Total", "254,000"],
    ]


def test_a_cargo_that_nobody_lifts_is_named_on_its_fpsos_sheet():
    scenario, plan = programme()
    display, outcome = Display(scenario), audit(scenario, plan.replace(outside_lifts=()))
    assert [row[:2] for row in programme_tables.late_cargoes(display, outcome).grid().rows] == [
        ["L2", "NOT LIFTED"]
    ]
    alfa, bravo = (sheet.grid().rows for sheet in programme_tables.lifting_programmes(display, outcome))
    assert alfa == [
        ["Fragata", "L1", "12.0 to 30.0", "22.0", "24.0", "30.0", "36,000", "88,000", "55,000", "24.0"]
    ]
    assert bravo[0][:3] == ["NOT LIFTED", "L2", "12.0 to 30.0"]


def orders(scenario, plan, *calls):
    plan = plan.replace(ships=[plan.ships[0].replace(calls=calls)], outside_lifts=())
    return programme_tables.ship_orders(Display.of(scenario, dates=True), plan, audit(scenario, plan))[0]


def test_no_ship_is_ordered_to_moor_before_it_arrives():
    scenario, plan = programme()
    lift, discharge = plan.ships[0].calls
    # It arrives at 22:00:31, and moors at 22:00:29.
    grid = orders(scenario, plan, lift.replace(depart_h=10.0086, start_h=24.008), discharge).grid()
    row = dict(zip(grid.headings, grid.rows[0], strict=True))
    assert row["Arrive"] <= row["Moor"]


def test_orders_tell_of_a_diversion_and_of_each_grade_in_a_discharge():
    scenario, plan = programme()
    lift, discharge = plan.ships[0].calls
    turned = {"towards": "Alfa", "depart_h": 30, "knots": 10, "nm": 0, "onward_nm": 50}
    second = {"place": "Cidade de Bravo", "depart_h": 31, "knots": 10, "start_h": 40, "volume_m3": 12_000}
    discharge = discharge.replace(depart_h=42, start_h=60, volume_m3=48_000)
    note = orders(scenario, plan, lift, second | {"diversions": [turned]}, discharge).note
    assert "for Alfa at 10 kn from 05 Jan 06:00, then for Cidade de Bravo at 10 kn from 05 Jan 07:00." in note
    assert "Voyage 1, Port: 36,000 m³ (L1) and 12,000 m³ (Heavy)." in note


def test_on_a_phone_all_cards_of_a_table_have_one_layout():
    columns = [Column("ship", "Ship"), Column("state", "State"), Column("cause", "Cause")]
    rows = [{"ship": "A", "state": "late", "cause": cause} for cause in ("held", "a long story " * 4)]
    html = table_html(Table("", columns, rows))
    assert 'class="cards"' in html and html.count("wide long") == 2
