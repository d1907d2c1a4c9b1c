"""A rolled scenario in barrels is saved in barrels."""

from fgsp import save
from tests.io.cases import column, read_rows
from tests.operations.cases import PLAN, rolled, tiny


def test_rolled_stocks_are_whole_barrels_in_a_table(tmp_path):
    for hour in (3.1, 7.3, 11.9, 17.7):
        save(rolled(tiny(barrels=True), PLAN, hour).scenario, tmp_path)
        header, row = read_rows(tmp_path / "fpsos.csv")
        at = column(header, "stock")
        assert (header[at], row[at].isdigit()) == ("stock_bbl", True)
