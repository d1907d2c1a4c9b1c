"""Names that count as two, though they differ only in letter case or accents. Allowed, but seldom meant."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fgsp._model.names import unaccented

if TYPE_CHECKING:
    from fgsp._model.scenario import Scenario


def lookalike_names(scenario: "Scenario") -> Iterator[str]:
    on_board = [part for ship in scenario.ships for part in ship.on_board]
    grades = [fpso.grade for fpso in scenario.fpsos] + [part.grade for part in on_board]
    grades += [ship.cargo_grade for fleet in (scenario.tankers, scenario.ships) for ship in fleet]
    grades += [grade for port in scenario.ports for grade in (*port.grades, *(t.grade for t in port.tanks))]
    groups: dict[str, list[str | None]] = {
        "places": [place.name for place in scenario.places],
        "tanker types": [tanker.name for tanker in scenario.tankers],
        "ships": [ship.name for ship in scenario.ships],
        "cargoes": [*(cargo.name for cargo in scenario.cargoes), *(part.cargo for part in on_board)],
        "grades": grades,
    }
    for things, names in groups.items():
        first: dict[str, str] = {}
        for name in dict.fromkeys(filter(None, names)):
            if (twin := first.setdefault(unaccented(name), name)) != name:
                yield f"'{twin}' and '{name}' count as two {things}. If they are one, spell them alike."
