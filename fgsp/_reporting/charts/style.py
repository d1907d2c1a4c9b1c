"""Colours, sizes and text that all charts share."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from fgsp._reporting.html.blocks import Chart, Json, Key

# Charts are laid out, and printed, at these widths. On a screen they stretch to the room that they have.
WIDTH_PX = 1200
HALF_PX = 588
NARROW_PX = 358
NAME_PX, NARROW_NAME_PX = 196, 76
FONT = "Arial, 'Liberation Sans', Helvetica, sans-serif"

INK, MUTED, GRID, PALE = "#14232f", "#55646f", "#e2e7eb", "#e6e9ec"
# Told apart by lightness as well as hue, for colour-blind readers. Shape or a label backs them up.
NAVY, BLUE, SKY = "#0b3c66", "#0072b2", "#8cc4ea"
ORANGE, YELLOW, GREEN, GREY, RED = "#e68a00", "#f2dd52", "#00846a", "#9aa5ad", "#b3173c"
SILVER, MINT, LILAC = "#c9d0d5", "#86d3bb", "#dccff0"
# Dark text reads on each.
GRADES = ("#eaa921", "#56aae0", "#d585b2", "#45b898", "#e8825a", "#a294dc", "#adb640", "#b9977a")
HATCHING = {"hatched": "/", "barred": "\\"}


def literal(text: str) -> str:
    """Text that Plotly shows as it is, rather than as tags, entities, TeX or a template."""
    return re.sub(r"[&<>%$]", lambda mark: f"&#{ord(mark[0])};", re.sub(r"[\x00-\x1f]", " ", text))


def hover(title: str, *lines: str) -> str:
    return "<br>".join([f"<b>{literal(title)}</b>", *(literal(line) for line in lines if line)])


def text_px(text: str, size_px: float = 11) -> float:
    """Roughly how wide the text is drawn."""
    return size_px * sum(_em(letter) for letter in text)


def _em(letter: str) -> float:
    if letter in "MWmw@%…" or unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    if letter in " .,:;'-()/fijlrtIí":
        return 0.3
    return 0.7 if letter.isupper() else 0.57


def shorten(text: str, room_px: float, size_px: float = 11) -> str:
    """Cut in the middle, since names often differ only at the end."""
    if text_px(text, size_px) <= room_px:
        return text
    for kept in range(min(len(text) // 2, int(room_px)), 0, -1):
        if text_px(short := f"{text[:kept]}…{text[-kept:]}", size_px) <= room_px:
            return short
    return "…"


def layout(width: float, height: float, margin: tuple[float, float, float, float], **more: object) -> Json:
    """`margin` is top, right, bottom, left."""
    return {
        "width": round(width),
        "height": round(height),
        "margin": dict(zip("trbl", margin, strict=True)) | {"autoexpand": False},
        "font": {"family": FONT, "size": 12, "color": INK},
        "showlegend": False,
        "plot_bgcolor": "white",
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "bordercolor": MUTED, "font": {"color": INK}, "align": "left"},
        **more,
    }


def axis(title: str = "", /, **more: object) -> Json:
    return {
        "type": "linear",
        "title": {"text": literal(title), "font": {"size": 12, "color": MUTED}, "standoff": 8},
        "tickfont": {"size": 11, "color": MUTED},
        "ticklabelstandoff": 3,
        "gridcolor": GRID,
        "zeroline": False,
        "exponentformat": "SI",
        "separatethousands": True,
        "fixedrange": True,
        **more,
    }


def label_room_px(names: Sequence[str], narrow: bool = False) -> float:
    """The left margin that `name_axis` needs."""
    longest = max((text_px(name, 12) for name in names), default=0)
    return min(longest, NARROW_NAME_PX) + 8 if narrow else min(longest, NAME_PX) + 14


def _two_lines(name: str) -> str:
    words = name.split(" ")
    splits = [(" ".join(words[:n]), " ".join(words[n:])) for n in range(1, len(words))]
    lines: Sequence[str] = [name]
    if splits and text_px(name, 10) > NARROW_NAME_PX:
        lines = min(splits, key=lambda pair: (not pair[0].endswith(","), max(map(text_px, pair))))
    return "<br>".join(literal(shorten(line, NARROW_NAME_PX, 10)) for line in lines)


def name_axis(names: Sequence[str], narrow: bool = False) -> Json:
    """Rows from the top down. They go by number, so that no name is taken for a number or a date."""
    return axis(
        range=[len(names) - 0.5, -0.5],
        tickvals=list(range(len(names))),
        ticktext=[_two_lines(name) if narrow else literal(shorten(name, NAME_PX, 12)) for name in names],
        tickfont={"size": 10 if narrow else 12, "color": INK},
        ticklabelstandoff=3 if narrow else 6,
        showgrid=False,
    )


def heading(text: str) -> Json:
    """A title at a chart's top left."""
    font = {"size": 13, "weight": "bold"}
    return {"text": literal(text), "font": font, "x": 0, "y": 1, "yanchor": "top", "pad": {"t": 6}}


def fill(key: Key) -> Json:
    """A bar's marker, to match its entry in the legend."""
    if key.shape not in HATCHING:
        return {"color": key.colour}
    return {
        "color": key.colour,
        "pattern": {"shape": HATCHING[key.shape], "bgcolor": key.colour, "fgcolor": MUTED, "size": 5},
    }


def legend(charts: Iterable[Chart]) -> list[Key]:
    """What the charts fill in comes before their lines and marks."""
    keys = dict.fromkeys(key for chart in charts for key in chart.keys)
    return sorted(keys, key=lambda key: (key.shape not in ("block", "bar", *HATCHING), key.colour == LILAC))


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"
