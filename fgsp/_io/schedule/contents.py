"""What a discharge moves, in one cell: `cargo L002: 80000 m3; grade Light: 70000 m3`."""

import re
from collections.abc import Collection, Iterable
from typing import Any

from fgsp._io.parsing.fields import number_field
from fgsp._io.parsing.locale import Locale
from fgsp._io.parsing.notices import quoted
from fgsp._io.parsing.times import Clock
from fgsp._io.parsing.values import read_quantity, texts_cell
from fgsp._io.tabular.columns import Column
from fgsp._model.display import M3_PER_BBL
from fgsp._model.names import matching
from fgsp._model.plan import Content

_UNNAMED = "oil"
_VOLUME = Column(number_field("volume_m3"), factor=None)


def contents_cell(contents: Iterable[Content], barrels: bool) -> str:
    def spelt(part: Content) -> str:
        name = f"cargo {part.cargo}" if part.cargo else f"grade {part.grade}" if part.grade else _UNNAMED
        volume = f"{part.volume_m3 / (M3_PER_BBL if barrels else 1):.2f}".removesuffix(".00")
        return f"{name}: {volume} {'bbl' if barrels else 'm3'}"

    return texts_cell([spelt(part) for part in contents])


def read_content(text: str, cargoes: Collection[str]) -> dict[str, Any]:
    """A name without `cargo` or `grade` before it is a cargo if the scenario has one so called."""
    name, colon, amount = (part.strip() for part in text.rpartition(":"))
    if not colon or not re.search(r"[^\W\d]", amount):
        raise ValueError(f"{quoted(text)} is not a name and a volume with its unit, as in 'Light: 80000 m3'.")
    volume = {"volume_m3": read_quantity(amount, _VOLUME, Locale(), Clock())[0]}
    kind, _, rest = name.partition(" ")
    if kind.lower() in ("cargo", "grade") and rest:
        return {kind.lower(): rest.strip()} | volume
    if name.lower() in ("", _UNNAMED):
        return volume
    return {"cargo" if matching(name, cargoes) in cargoes else "grade": name} | volume
