"""Which field, in which unit, a key or a column heading means."""

import re
import unicodedata
from datetime import tzinfo
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from fgsp._io.parsing.fields import Field, Fields
from fgsp._io.parsing.units import Words, is_unit_word, parse_unit, words_of
from fgsp._io.parsing.zones import DATE_FORM, ZONE_ADVICE, is_like_a_zone, zone_in_heading
from fgsp._model import limits

_MISSPELT = 0.8  # likeness from which an unknown heading is taken for a slip
_NOT_SLIPS = {
    *("country", "account", "last", "late", "shift", "shop", "plate", "total", "stop"),
    *("chart", "charterer", "trade"),
}
_OF_A_DATE = {"date", "time", "at", "per", "and"}  # a slash is read as "per"
_UNIT_EXAMPLES = (
    *("m3 bbl", "m3_per_h bbl_per_day", "h days", "per_h per_day", "per_m3 per_bbl"),
    *("t_per_h t_per_day", "nm km", "m ft"),
)


class Column(NamedTuple):
    field: Field
    factor: float | None = 1  # to the field's unit; none if each value must say its own
    currency: str | None = None
    zone: tzinfo | None = None
    by_alias: bool = False


class Unclear(NamedTuple):
    """A heading that is about a field, in a way that cannot be trusted."""

    field: Field
    message: str
    misspelt: bool = False


@lru_cache(maxsize=4096)
def column_for(heading: str, fields: Fields) -> Column | Unclear | None:
    """None for a heading that has nothing to do with these fields."""
    if exact := next((field for field in fields if field.key == heading), None):
        return Column(exact)
    if len(heading) > limits.NAME_CHARACTERS or heading.startswith("#"):
        return None
    bare, zone = zone_in_heading(unicodedata.normalize("NFKC", heading))
    words = words_of(bare)
    before_bracket = words_of(re.split(r"[(\[]", bare.lstrip("(["))[0])
    unclear = []
    for field, stem in _stems(fields):
        if words and words[: len(stem)] == stem:
            found = _with_unit(field, stem, words[len(stem) :], bracketed=before_bracket == stem)
            if field.takes_dates and (found is None or isinstance(found, Unclear) or field.unit is None):
                found = _with_remark(field, stem, bare) or found
            if isinstance(found, Column):
                return found._replace(zone=zone, by_alias=stem != field.stem)
            unclear += [found] if found else []
    # 'Transfer' is a time and a rate: blame the one that the unit is like.
    unclear.sort(key=lambda found: ("_per_" in found.field.key) != ("per" in words))
    return unclear[0] if unclear else _misspelling(words, fields)


@lru_cache(maxsize=64)
def _stems(fields: Fields) -> list[tuple[Field, Words]]:
    stems = [(field, stem) for field in fields for stem in (field.stem, *field.aliases)]
    stems += [(field, ()) for field in fields if field.key == "production_m3_per_h"]  # as in 'BOPD'
    return sorted(stems, key=lambda entry: -len(entry[1]))


def _with_unit(field: Field, stem: Words, rest: Words, bracketed: bool) -> Column | Unclear | None:
    if not rest or (field.takes_dates and set(rest) <= _OF_A_DATE):
        return Column(field, None if field.needs_unit else 1)
    if field.unit is None:
        return Column(field) if bracketed and field.kind != "records" else None
    if field.key == "tpc_t" and rest[-2:] == ("per", "cm"):  # which its name says already
        rest = rest[:-2]
    try:
        unit = parse_unit(rest)
    except ValueError as error:
        return Unclear(field, str(error)) if stem else None
    if unit and unit.dimension == field.unit.dimension:
        return Column(field, unit.factor / field.unit.factor, unit.currency)
    if stem and (bracketed or is_unit_word(rest[0])):
        return Unclear(field, f"'{' '.join(rest)}' is not a unit that fits here. {unit_advice(field)}")
    return None


def _with_remark(field: Field, stem: Words, heading: str) -> Column | Unclear | None:
    """A date's heading that ends in the form of its dates, or in a zone that is not understood."""
    found = re.fullmatch(r"(.+?) *(?:[(\[]([^()\[\]]+)[)\]]|[ _]([A-Z]{3,5}))", heading)
    named = words_of(found[1]) if found else ()
    if not found or named[: len(stem)] != stem or not set(named[len(stem) :]) <= _OF_A_DATE:
        return None
    remark = found[2] or found[3]
    if is_like_a_zone(remark) and (found[2] or not heading.isupper()):
        return Unclear(field, f"the time zone '{remark}' is not understood. {ZONE_ADVICE}")
    return Column(field, None if field.needs_unit else 1) if DATE_FORM.fullmatch(remark) else None


def unit_advice(field: Field) -> str:
    for units in _UNIT_EXAMPLES:
        keys = ["_".join((*field.stem, unit)) for unit in units.split()]
        if field.key in keys:
            return f"Name it {' or '.join(keys)}."
    return f"Name it {field.key}."


def _misspelling(words: Words, fields: Fields) -> Unclear | None:
    named = (*words[:1], *takewhile(lambda word: not is_unit_word(word), words[1:]))
    if not words or "_".join(words) in _NOT_SLIPS:
        return None

    def likeness(field: Field) -> tuple[float, float]:
        whole = SequenceMatcher(None, "_".join(words), field.key).ratio()
        stem = SequenceMatcher(None, "".join(named), "".join(field.stem)).ratio()
        # A shared unit alone makes short keys look alike.
        return max(stem, whole if stem > 0.6 else 0), whole

    nearest = max(fields, key=likeness)
    if likeness(nearest)[0] < _MISSPELT:
        return None
    meant = "_".join((*nearest.stem, *words[len(named) :]))
    if named == words or not isinstance(_with_unit(nearest, named, words[len(named) :], False), Column):
        meant = nearest.key
    return Unclear(nearest, f"is not known. Did you mean '{meant}'?", misspelt=True)
