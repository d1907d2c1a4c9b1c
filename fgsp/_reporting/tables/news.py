"""The events in a morning's news, as they were understood."""

from collections.abc import Iterable
from typing import Any

from fgsp._model.actual import Actual
from fgsp._model.display import Display
from fgsp._operations.news.periods import hours_of
from fgsp._reporting.tables.table import Column, Table

# A nomination's terms, by the words that go before each.
_TERMS = {
    "volume_m3": "",
    "tolerance": "±",
    "fpso": "at",
    "from_h": "laycan from",
    "to_h": "laycan to",
    "port": "for",
    "deliver_from_h": "delivered from",
    "deliver_to_h": "delivered by",
    "late_cost_per_h": "an hour late costs",
    "outside_cost": "an outside ship costs",
    "outside_only": "outside ships only:",
    "tankers": "of type",
    "ships": "on",
    "owner": "owned by",
    "buyer": "sold to",
}


def events(display: Display, found: Iterable[Actual], to_h: float) -> Table:
    """`display` is of the old scenario, and `to_h` the hour rolled to."""
    rows = [{"target": event.target, "news": _in_words(display, event, to_h)} for event in found]
    return Table("News", [Column("target", "Of"), Column("news", "What")], rows)


def _in_words(display: Display, event: Actual, now_h: float) -> str:
    if event.kind == "cancel":
        return "cancelled"
    if event.kind == "nominate":
        given = [key for key in _TERMS if key in event.details]
        terms = (f"{_TERMS[key]} {_term(display, key, event.details[key])}".strip() for key in given)
        return f"nominated: {', '.join(terms)}"
    rate = display.amount(24 * (event.production_m3_per_h or event.consumption_m3_per_h or 0))
    what = {
        "production": f"produces {rate} a day",
        "consumption": f"consumes {rate} a day" + (f" of {event.grade}" if event.grade else ""),
        "closed": "closed",
        "open": "open",
        "off_hire": "off hire",
        "on_hire": "on hire",
        "slow": f"{event.percent or 0:g}% slower" if event.percent else "at its usual speeds",
    }[event.kind]
    end = "" if event.to_h is None else f" to {display.moment(event.to_h)}"
    return f"{what} from {display.moment(hours_of(event, now_h)[0])}{end}"


def _term(display: Display, key: str, value: Any) -> str:
    if key == "volume_m3":
        return display.amount(value)
    if key == "tolerance":
        return f"{100 * value:g}%"
    if "cost" in key:
        return display.money(value)
    if key.endswith("_h"):
        return display.moment(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else " or ".join(value) or "any"
