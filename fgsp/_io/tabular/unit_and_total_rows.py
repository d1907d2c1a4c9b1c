"""What the reader of wave records takes from the rows of units and of totals."""

from fgsp._io.tabular.totals import TOTAL as TOTAL
from fgsp._io.tabular.unit_rows import with_units_row as with_units_row
