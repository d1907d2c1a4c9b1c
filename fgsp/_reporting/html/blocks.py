"""What a page is made of. Every string here is plain text; the template escapes it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from fgsp._model.display import Display
from fgsp._reporting.tables.table import Table
from fgsp._reporting.verdicts import Verdict

Json = dict[str, Any]


@dataclass(frozen=True)
class Key:
    """An entry of a chart's legend."""

    label: str
    colour: str
    shape: Literal["block", "bar", "line", "dashed", "hatched", "barred", "dot", "square", "cross"] = "block"


@dataclass(frozen=True)
class Chart:
    """A Plotly figure, whose strings have been through `style.literal`."""

    description: str
    data: list[Json]
    layout: Json
    timed: bool = False  # zooms together with the page's other time charts
    fluid: bool = True  # stretches to the room it has; otherwise it keeps its proportions
    narrow: "Chart | None" = None  # drawn instead on a phone; if it has no data, with this one's
    keys: Sequence[Key] = ()


@dataclass(frozen=True)
class Items:
    """A list of sentences or, where an item has steps, of chains of events."""

    items: Sequence[tuple[str, Sequence[str]]]


@dataclass(frozen=True)
class Note:
    text: str


@dataclass(frozen=True)
class Row:
    """Blocks side by side or, on a phone, one under another."""

    blocks: Sequence[Chart | Table]


@dataclass(frozen=True)
class Panels:
    """Small charts of one size, in as many columns as fit."""

    charts: Sequence[Chart]
    columns: int  # at the page's full width


Block = Chart | Table | Items | Note | Row | Panels


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    lead: str = ""
    keys: Sequence[Key] = ()
    grade_keys: Sequence[Key] = ()  # the legend instead, while the bars are coloured by grade

    @classmethod
    def of(cls, table: Table) -> "Section":
        return cls(table.title, [table] if table.rows else [])


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    unit: str = ""
    detail: str = ""


@dataclass(frozen=True)
class Sheets:
    """Tables that are sent out, each on a sheet of paper of its own."""

    title: str
    kind: str  # of one
    tables: Sequence[Table]


@dataclass(frozen=True)
class Page:
    kind: str
    display: Display
    verdict: Verdict
    tiles: Sequence[Tile]
    sections: Sequence[Section]  # those with no blocks are left out
    warnings: Sequence[str] = ()
    sheets: Sequence[Sheets] = ()
