"""The terms of a named cargo, whether it is still to be lifted or on board already."""

from math import inf

from fgsp._model.scenario import Cargo, OnBoard, Scenario


def named_cargoes(scenario: Scenario) -> dict[str, Cargo | OnBoard]:
    """Those on board at the start, then the nominated ones."""
    aboard = {oil.cargo: oil for ship in scenario.ships for oil in ship.on_board if oil.cargo}
    return {**aboard, **{cargo.name: cargo for cargo in scenario.cargoes}}


def window_of(terms: Cargo | OnBoard, lifts: bool) -> tuple[float, float]:
    """The laycan, or else the delivery window, which may have no end."""
    if lifts and isinstance(terms, Cargo):
        return terms.from_h, terms.to_h
    return terms.deliver_from_h or 0.0, inf if terms.deliver_to_h is None else terms.deliver_to_h
