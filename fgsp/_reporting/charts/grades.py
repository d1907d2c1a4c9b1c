"""A colour for each grade of crude, the same in every chart."""

from collections.abc import Iterable
from itertools import cycle

from fgsp._model.scenario import Scenario
from fgsp._reporting.charts import style
from fgsp._reporting.html.blocks import Key

MIXED = Key("Several grades", "#7f93a3")
UNNAMED = Key("No grade", "#c2b8a3")


class Grades:
    def __init__(self, scenario: Scenario) -> None:
        named = [fpso.grade for fpso in scenario.fpsos]
        named += (tank.grade for port in scenario.ports for tank in port.tanks)
        named += (tanker.cargo_grade for tanker in scenario.tankers)
        for ship in scenario.ships:
            named += (ship.cargo_grade, *(oil.grade for oil in ship.on_board))
        names = dict.fromkeys(filter(None, named))
        self.keys = {name: Key(name, colour) for name, colour in zip(names, cycle(style.GRADES))}

    def key(self, grades: Iterable[str | None]) -> Key | None:
        """Of oil of these grades together. None if there is no oil, or the scenario names no grade."""
        held = set(grades)
        if not (held and self.keys):
            return None
        return MIXED if len(held) > 1 else self.keys.get(held.pop() or "", UNNAMED)
