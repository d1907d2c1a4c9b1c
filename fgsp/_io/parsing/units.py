"""Units as people write them: bbl/d, kbbl, USD per day, km."""

import re
import unicodedata
from typing import NamedTuple

from fgsp._model.display import M3_PER_BBL

Words = tuple[str, ...]


class Unit(NamedTuple):
    dimension: str
    factor: float  # to m³, hours, tonnes, nautical miles and MJ
    currency: str | None = None


_BARRELS = "bbl bbls barrel barrels b bo stb"
_CUBIC_METRES = "m3 sm3 cbm cum cubicmetres cubicmeters"


def _scaled(prefixes: str, names: str) -> str:
    return " ".join(prefix + name for prefix in prefixes.split() for name in names.split())


_PER_NM = 1 / 1852
_SPELLINGS = {
    _CUBIC_METRES: Unit("volume", 1),
    _scaled("thousand 1000 000", _CUBIC_METRES): Unit("volume", 1e3),
    _BARRELS: Unit("volume", M3_PER_BBL),
    _scaled("k thousand 1000 000", _BARRELS): Unit("volume", 1e3 * M3_PER_BBL),
    _scaled("mm million", _BARRELS): Unit("volume", 1e6 * M3_PER_BBL),
    "bopd bpd bd bbld": Unit("volume/time", M3_PER_BBL / 24),
    "kbopd kbpd kbd": Unit("volume/time", 1e3 * M3_PER_BBL / 24),
    "bph": Unit("volume/time", M3_PER_BBL),
    "m3h": Unit("volume/time", 1),
    "m3d m3day": Unit("volume/time", 1 / 24),
    "h hr hrs hour hours": Unit("time", 1),
    "d day days": Unit("time", 24),
    "week weeks": Unit("time", 168),
    "min mins minute minutes": Unit("time", 1 / 60),
    "t mt tonne tonnes dwt": Unit("mass", 1),
    "kg": Unit("mass", 1e-3),
    "g": Unit("mass", 1e-6),
    "mj": Unit("energy", 1),
    "gj": Unit("energy", 1e3),
    "kj": Unit("energy", 1e-3),
    "tpd": Unit("mass/time", 1 / 24),
    "nm nmi nauticalmile nauticalmiles": Unit("length", 1),
    "km kilometres kilometers": Unit("length", 1000 * _PER_NM),
    "m metre metres meter meters": Unit("length", _PER_NM),
    "cm": Unit("length", 0.01 * _PER_NM),
    "ft feet": Unit("length", 0.3048 * _PER_NM),
    "kn kt kts knot knots": Unit("length/time", 1),
    "percent pct": Unit("share", 0.01),
    "deg degrees": Unit("angle", 1),
}
_CODES = "usd eur gbp nok brl cny jpy krw sgd aud cad dkk sek chf inr myr idr aed sar qar mxn ngn zar hkd rub"
_SIGNS = {"$": "USD", "us$": "USD", "€": "EUR", "£": "GBP", "r$": "BRL", "rmb": "CNY"}
_UNITS = {name: unit for names, unit in _SPELLINGS.items() for name in names.split()} | {
    name: Unit("money", 1, code) for name, code in ({c: c.upper() for c in _CODES.split()} | _SIGNS).items()
}
_AMBIGUOUS = {
    name: why
    for names, why in {
        _scaled("m mil", f"{_BARRELS} bopd bpd bd"): "a thousand barrels to some and a million to others; "
        "write kbbl or MMbbl",
        _scaled("k m mm mil", "m3 sm3"): "read in several ways; write m3 or 'thousand m3'",
        "mile miles mi": "nautical or statute; write nm or km",
        "ton tons": "metric, long or short; write t for tonnes",
        "gal gallon gallons": "US or imperial; write bbl or m3",
        "month months year years": "of no fixed length; write days",
        "boe boed boepd kboe kboed": "oil and gas together; give the oil in bbl",
    }.items()
    for name in names.split()
}


def words_of(text: str) -> Words:
    """'Production (m³/d)' and 'production_m3_per_d' are the same words."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("^", "")
    text = text.replace("/", " per ").replace("%", " percent ").replace("°", " deg ")
    return tuple(re.findall(r"[^\W_]+|[$€£]", text))


def is_unit_word(word: str) -> bool:
    return word == "per" or word in _UNITS or word in _AMBIGUOUS


def parse_unit(words: Words) -> Unit | None:
    """None if the words are no unit; ValueError if they could be several."""
    if "per" not in words:
        return _simple(words)
    at = words.index("per")
    above = _simple(words[:at]) if at else Unit("money", 1)
    below = _simple(words[at + 1 :])
    if above is None or below is None:
        return None
    return Unit(f"{above.dimension}/{below.dimension}", above.factor / below.factor, above.currency)


def _simple(words: Words) -> Unit | None:
    name = re.sub("(co2(eq?)?|ch4|n2o)$", "", "".join(words))  # tonnes of CO2 are tonnes
    if name in _AMBIGUOUS:
        raise ValueError(f"the unit '{name}' is ambiguous: it is {_AMBIGUOUS[name]}.")
    return _UNITS.get(name)


def converted(number: float, factor: float) -> float:
    """Cut to the digits that mean something, so that 2,400 a day is 100 an hour and not 99.99999999999999."""
    return number if factor == 1 else float(f"{number * factor:.15g}")
