"""What a sweep can vary, and the scenario at each value."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count, islice
from typing import Literal, get_args

from fgsp._model import limits
from fgsp._model.errors import InputError, suggest
from fgsp._model.scenario import Cargo, Scenario, Tanker, Vessel

Parameter = Literal[
    "carbon_tax",
    "variable_cost",
    "fuel_price",
    "hire",
    "ships",
    "eu_ets_price",
    "uk_ets_price",
    "fueleu_price",
]
# Each is the scenario's field of this name with `_per_t` after it.
_CARBON_PRICES = {
    "carbon_tax": "Carbon tax",
    "eu_ets_price": "EU ETS price",
    "uk_ets_price": "UK ETS price",
    "fueleu_price": "FuelEU price",
}
PAPER_MULTIPLIERS = (0.4, 0.8, 1.0, 1.6, 2.4, 3.2)  # S1 to S6
MOST_VALUES = 100
_LARGEST_MULTIPLIER = 100


def margin_to_keep(scenario: Scenario, margin_h: float | None) -> float:
    return scenario.margin_h if margin_h is None else distinct_values("margin", [margin_h])[0]


def distinct_values(what: str, values: Iterable[float]) -> list[float]:
    """Rising, and each once."""
    distinct = sorted({float(value) for value in values})
    if not 1 <= len(distinct) <= MOST_VALUES:
        raise InputError(f"{what}: give from 1 to {MOST_VALUES} values.")
    if bad := [value for value in distinct if not 0 <= value < math.inf]:
        raise InputError(f"{what}: {bad[0]:g} is not allowed; give numbers, 0 or more.")
    return distinct


@dataclass(frozen=True)
class Axis:
    """A parameter of one scenario."""

    scenario: Scenario
    parameter: Parameter
    target: str | None  # the fuel or the tanker type; for hire, none means every type

    @classmethod
    def of(cls, scenario: Scenario, parameter: Parameter, target: str | None) -> "Axis":
        if parameter not in get_args(Parameter):
            raise InputError(f"'{parameter}' cannot be swept. {suggest(parameter, get_args(Parameter))}")
        what = parameter.replace("_", " ")
        if parameter in (*_CARBON_PRICES, "variable_cost"):
            if target is not None:
                raise InputError(f"{what}: it holds for the whole fleet, so leave out '{target}'.")
            return cls(scenario, parameter, None)
        kind = "fuel" if parameter == "fuel_price" else "tanker type"
        names = [item.name for item in (scenario.fuels if kind == "fuel" else scenario.tankers)]
        if target is None and parameter != "hire":
            if len(names) != 1:
                raise InputError(f"{what}: say which {kind}, as in NAME:A,B. {suggest('', names)}")
            target = names[0]
        if target is not None and target not in names:
            raise InputError(f"{what}: there is no {kind} '{target}'. {suggest(target, names)}")
        return cls(scenario, parameter, target)

    @property
    def title(self) -> str:
        per_t = f"({self.scenario.currency}/t)" if self.scenario.currency else "(per t)"
        return {
            **{parameter: f"{name} {per_t}" for parameter, name in _CARBON_PRICES.items()},
            "variable_cost": "Variable-cost multiplier",
            "fuel_price": f"Price of {self.target} {per_t}",
            "hire": f"Hire multiplier of {self.target}" if self.target else "Hire multiplier",
            "ships": f"Ships of type {self.target}",
        }[self.parameter]

    def checked(self, values: Iterable[float]) -> list[float]:
        what = self.parameter.replace("_", " ")
        distinct = distinct_values(what, values)
        if self.parameter == "ships" and not all(value.is_integer() for value in distinct):
            raise InputError("ships: give whole numbers.")
        if self.parameter == "ships" and distinct[-1] > limits.SHIPS_OF_A_TYPE:
            raise InputError(f"ships: a type may have at most {limits.SHIPS_OF_A_TYPE:,}.")
        if self.parameter in ("hire", "variable_cost") and distinct[-1] > _LARGEST_MULTIPLIER:
            raise InputError(
                f"{what}: give multipliers, such as 0.8,1,1.2, not amounts like {distinct[-1]:g}."
            )
        return distinct

    def at(self, value: float) -> Scenario:
        scenario = self.scenario
        if self.parameter in _CARBON_PRICES:
            return scenario.replace(**{f"{self.parameter}_per_t": value})
        if self.parameter == "ships":
            return _with_ships(
                scenario, next(t for t in scenario.tankers if t.name == self.target), int(value)
            )
        if self.parameter == "fuel_price":
            fuels = [f.replace(price_per_t=value) if f.name == self.target else f for f in scenario.fuels]
            return scenario.replace(fuels=fuels)
        if self.parameter == "variable_cost":
            # The paper's variable cost is fuel and carbon together, whichever way they are given.
            prices = {f"{name}_per_t": getattr(scenario, f"{name}_per_t") for name in _CARBON_PRICES}
            scenario = scenario.replace(
                **{key: price * value for key, price in prices.items() if price},
                fuels=[fuel.replace(price_per_t=fuel.price_per_t * value) for fuel in scenario.fuels],
            )
        return scenario.replace(tankers=[self._tanker_at(tanker, value) for tanker in scenario.tankers])

    def _tanker_at(self, tanker: Tanker, value: float) -> Tanker:
        if self.parameter == "variable_cost":
            return tanker.replace(speeds=[s.replace(cost_per_h=s.cost_per_h * value) for s in tanker.speeds])
        if self.target not in (None, tanker.name):
            return tanker
        parts = ("hire_per_h", "fixed_cost", "voyage_cost")
        return tanker.replace(**{part: getattr(tanker, part) * value for part in parts})


def _with_ships(scenario: Scenario, tanker: Tanker, size: int) -> Scenario:
    """A fleet list loses its last ships, those with work in hand last of all, or gains empty ones."""
    tankers = [tanker.replace(count=size) if one is tanker else one for one in scenario.tankers]
    listed = [ship for ship in scenario.ships if ship.tanker == tanker.name]
    if not listed:
        return scenario.replace(tankers=tankers)
    listed.sort(key=lambda ship: not (ship.on_voyage or scenario.particulars(tanker, ship.name).on_board))
    dropped, taken = {ship.name for ship in listed[size:]}, {ship.name for ship in scenario.ships}
    names = (name for number in count(len(listed) + 1) if (name := f"{tanker.name}-{number}") not in taken)
    added = [
        Vessel(name=name, tanker=tanker.name, cargo_m3=0)
        for name in islice(names, max(size - len(listed), 0))
    ]
    return scenario.replace(
        tankers=tankers,
        ships=[*(ship for ship in scenario.ships if ship.name not in dropped), *added],
        transfers=[transfer for transfer in scenario.transfers if transfer.ship not in dropped],
        cargoes=[_without_ships(cargo, dropped) for cargo in scenario.cargoes],
    )


def _without_ships(cargo: Cargo, dropped: set[str]) -> Cargo:
    """If it loses all the ships that it names, any may carry it."""
    kept = [name for name in cargo.ships if name not in dropped]
    return cargo.replace(ships=kept) if len(kept) < len(cargo.ships) else cargo
