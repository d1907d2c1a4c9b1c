"""The record of the oil on board, call by call, with the owners and terms that a roll carries over."""

from collections.abc import Iterable

from fgsp._model.base import VOLUME_TOLERANCE_M3
from fgsp._model.plan import Call, Content
from fgsp._model.scenario import OnBoard, Scenario

Hold = tuple[OnBoard, ...]  # a part for each named cargo, and for the rest of each grade


def total_m3(parts: Iterable[OnBoard]) -> float:
    return sum((part.volume_m3 for part in parts), 0.0)


def resized(part: OnBoard, volume_m3: float) -> OnBoard:
    return part.model_copy(update={"volume_m3": volume_m3})


def contents_of(parts: Iterable[OnBoard]) -> tuple[Content, ...]:
    return tuple(
        Content(cargo=part.cargo, grade=None if part.cargo else part.grade, volume_m3=part.volume_m3)
        for part in parts
    )


def changed(hold: Hold, moved: Iterable[OnBoard], sign: int) -> Hold:
    """With `moved` added (1) or taken out (-1)."""
    parts: dict[tuple[str | None, str | None], OnBoard] = {}
    for part, factor in (*((part, 1) for part in hold), *((part, sign) for part in moved)):
        known = parts.get((part.grade, part.cargo)) or resized(part, 0.0)
        parts[part.grade, part.cargo] = resized(known, known.volume_m3 + factor * part.volume_m3)
    return tuple(part for part in parts.values() if part.volume_m3 > VOLUME_TOLERANCE_M3)


class Stowage:
    def __init__(self, scenario: Scenario) -> None:
        self.fpsos = {fpso.name: fpso for fpso in scenario.fpsos}
        self.ports = {port.name: port for port in scenario.ports}
        self.cargoes = {cargo.name: cargo for cargo in scenario.cargoes}

    def lifts(self, call: Call) -> bool:
        return call.place in self.fpsos

    def takes(self, port: str, part: OnBoard) -> bool:
        is_refused = self.ports[port].cargoes_only and not part.cargo
        return self.ports[port].takes(part.grade) and part.port in (None, port) and not is_refused

    def needs_nomination(self, fpso: str) -> bool:
        """Whether its oil can go ashore only as a named cargo."""
        return not any(self.takes(port, self.lifted(fpso, 0, None)) for port in self.ports)

    def after(self, hold: Hold, call: Call) -> Hold:
        return changed(hold, self.moved(hold, call), 1 if self.lifts(call) else -1)

    def moved(self, hold: Hold, call: Call) -> Hold:
        """What a call lifts, or what it discharges of that which is there."""
        if self.lifts(call):
            return (self.lifted(call.place, call.volume_m3, call.cargo),)
        if not call.contents:
            share = min(call.volume_m3 / total_m3(hold), 1) if hold else 0
            return tuple(resized(part, part.volume_m3 * share) for part in hold if share > 0)
        return tuple(
            resized(part, min(part.volume_m3, content.volume_m3))
            for content in call.contents
            for part in hold
            if part.cargo == content.cargo and (part.cargo or part.grade == content.grade)
        )

    def lifted(self, fpso: str, volume_m3: float, name: str | None) -> OnBoard:
        """A named cargo takes its terms of delivery and its owner with it."""
        part = OnBoard.model_construct(volume_m3=volume_m3, grade=self.fpsos[fpso].grade, cargo=name)
        if name is None or (cargo := self.cargoes.get(name)) is None:
            return part
        terms = {
            key: getattr(cargo, key) for key in ("port", "deliver_to_h", "late_cost_per_h", "owner", "buyer")
        }
        opens_h = cargo.deliver_from_h
        return part.model_copy(update=terms | {"deliver_from_h": opens_h if (opens_h or 0) > 0 else None})
