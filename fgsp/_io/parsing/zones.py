"""Time zones as headings and cells name them."""

import re
from datetime import tzinfo

from fgsp._io.parsing.notices import quoted
from fgsp._model.zones import zone_named, zone_names

ZONE_ADVICE = "Write UTC, an offset such as UTC-3, or a name such as America/Sao_Paulo."
DATE_FORM = re.compile(
    r"[(\[]?(date(.?time)?|time|iso( ?8601)?|(yy|dd|mm|hh)[ymdhst/.:\- ]*)[)\]]?", re.IGNORECASE
)

_LOCAL = re.compile(r"local( time)?|lt", re.IGNORECASE)
_REGIONS = "Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific"
_AT_THE_END = re.compile(
    r"[ _(\[,]+((?:UTC|GMT)(?: ?[+\-−]\d\d?(?::?\d\d)?)?|local(?: time)?|(?-i:LT)"
    rf"|(?:{_REGIONS})/[\w/ -]+"
    r"|(?-i:[A-Z][a-z]+|US)/(?-i:[A-Z])[\w/+-]{2,})[)\]]?$",
    re.IGNORECASE,
)
_IN_BRACKETS = re.compile(r" *[(\[]([A-Z][\w/+-]*|[+-]\d\d:?\d\d)[)\]]$", re.ASCII)  # CET, Japan, Z, -03:00
_ZONE_LIKE = re.compile(
    r"\b(Z|(?!ISO|ETA|ETD|ATA|ATD)[A-Z]{2,4}T|MSK|WIB|WITA|ME[S]?Z)\b|[A-Z][a-z]+/[A-Z]|(^| )[+-]\d"
    r"|(?i:\b(utc|gmt|zulu|(?!date|and|start)\w+ time)\b)"
)
_IN_A_SENTENCE = re.compile(
    r"\b(?:(?:UTC|GMT)(?: ?[+\-−]\d\d?(?::?\d\d)?)?|Zulu"
    r"|[CEW]ES?T|[ECMP][SD]T|A[ECW][SD]T|[BIJKG]ST|BRT|SGT|WAT|MSK"
    rf"|(?:{_REGIONS})/[A-Z]\w+)\b"
)


def zone_in_text(text: str) -> str:
    """The zone that a title or a remark names, if any."""
    found = _IN_A_SENTENCE.search(text)
    return found[0] if found else ""


def zone_in_heading(heading: str) -> tuple[str, tzinfo | None]:
    """'Start (Europe/Oslo)' as 'Start' and the zone. Local time is the scenario's, so it gives none."""
    if found := _AT_THE_END.search(heading) or _IN_BRACKETS.search(heading):
        try:
            bare = heading[: found.start()]
            closing = ")" * (bare.count("(") - bare.count(")"))  # as in 'From (dd/mm/yyyy UTC)'
            return bare + closing, zone_in_cell(found[1])
        except ValueError:
            pass
    return heading, None


def zone_in_cell(name: str) -> tzinfo | None:
    if _LOCAL.fullmatch(name):
        return None
    try:
        return zone_named(name)
    except ValueError:
        raise ValueError(f"the time zone {quoted(name)} is not understood. {ZONE_ADVICE}") from None


def is_like_a_zone(text: str) -> bool:
    """Whether these words beside a date seem to say which clock it is by: BRT, Oslo, ship's time."""
    if not text or DATE_FORM.fullmatch(text) or _LOCAL.fullmatch(text):
        return False
    city = text.casefold().replace(" ", "_")
    return bool(_ZONE_LIKE.search(text)) or any(name.rpartition("/")[2] == city for name in zone_names())
