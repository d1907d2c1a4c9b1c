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
        ["What the plan can change", "14,000"],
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
