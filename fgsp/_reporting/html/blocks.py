"""What a page is made of. Every string here is plain text; the template escapes it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from fgsp._model.scenario import Scenario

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


@dataclass(frozen=True)
class Table:
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1  # the others hold figures
    total: Sequence[str] = ()


@dataclass(frozen=True)
class Items:
    """A list of sentences or, where an item has steps, of chains of events."""

    items: Sequence[tuple[str, Sequence[str]]]


@dataclass(frozen=True)
class Note:
    text: str


@dataclass(frozen=True)
class Codes:
    """The short codes that a chart uses, each with the name it stands for."""

    names: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Row:
    """Blocks side by side."""

    blocks: Sequence[Chart | Table]


Block = Chart | Table | Items | Note | Codes | Row


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    lead: str = ""
    keys: Sequence[Key] = ()


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    unit: str = ""
    detail: str = ""


@dataclass(frozen=True)
class Verdict:
    tone: Literal["good", "warn", "bad", "neutral"]
    headline: str
    detail: str = ""


@dataclass(frozen=True)
class Page:
    kind: str
    scenario: Scenario
    verdict: Verdict
    tiles: Sequence[Tile]
    sections: Sequence[Section]  # those with no blocks are left out
