"""Values for what a scheduler left out of a call, good enough for a repair to start from."""

from typing import Any

from fgsp._model.scenario import Scenario


def stand_ins(call: dict[str, Any], tanker: str | None, scenario: Scenario | None) -> dict[str, Any]:
    """Those that `call` lacks and that can be told. With no `tanker`, it is an outside lift."""
    if scenario is None:
        return {}
    found: dict[str, Any] = {}
    if "cargo" in call and (cargo := next((c for c in scenario.cargoes if c.name == call["cargo"]), None)):
        found = {"start_h": max(cargo.from_h, 0.0), "volume_m3": cargo.volume_m3}
        found |= {"place": cargo.fpso} if tanker else {}
    if speeds := next((own.speeds for own in scenario.tankers if own.name == tanker), None):
        found["knots"] = max(speed.knots for speed in speeds)
        if (start_h := (found | call).get("start_h")) is not None:
            found["depart_h"] = start_h
    return {key: value for key, value in found.items() if key not in call}
