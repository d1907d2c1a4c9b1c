"""The words on a Gantt chart. Each caption has several wordings, and shows the fullest that fits."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from fgsp._model.display import Display
from fgsp._reporting.charts import style
from fgsp._reporting.charts.timeline import Timeline
from fgsp._reporting.html.blocks import Json

SIZE_PX = 10
Position = Literal["above", "below", "inside", "beside"]


class Caption(NamedTuple):
    position: Position
    from_h: float
    to_h: float  # where its room ends
    wordings: Sequence[str]  # the fullest first


def short_names(names: Iterable[str]) -> dict[str, str]:
    """A word that only this name has: Rio de Janeiro is Rio, and Cidade de Paraty is Paraty."""
    parts = {name: re.findall(r"[^\s,()]+", name) for name in names}
    uses = Counter(word for words in parts.values() for word in set(words))

    def short(name: str, words: list[str]) -> str:
        own = [word for word in words if uses[word] == 1 and len(word) > 2 and not word.islower()]
        if not own or name[-1].isdigit():
            return name
        leads = own[0] == words[0] and all(word.islower() for word in words[1:2])
        return own[0] if leads else max(own, key=len)

    return {name: short(name, words) for name, words in parts.items()}


def of_call(name: str, short: str, cargoes: Sequence[str]) -> list[str]:
    """A place or a ship, with the cargoes that it moves. A name that ends in a number is never cut."""
    named = [f"{who} · {', '.join(cargoes)}" for who in (name, short) if cargoes]
    cut = [
        f"{short[:letters]}…"
        for letters in (12, 7, 4)
        if len(short) > letters + 1 and not short[-1].isdigit()
    ]
    return list(dict.fromkeys([*named, name, short, *cut, *cargoes[:1]]))


def of_volume(display: Display, m3: float) -> list[str]:
    size = display.in_unit(m3)
    rounded = f"{size / 1000:,.0f}k" if abs(size) >= 10_000 else display.volume(m3)
    return [display.amount(m3), display.volume(m3), rounded]


def trace(timeline: Timeline, placed: Sequence[tuple[float, Caption]], centred: bool, plot_px: float) -> Json:
    """Worded for the whole plan at this width. A page words them again, from `meta`, at every zoom."""
    px_per_unit = plot_px / timeline.length(0, timeline.end_h)
    rooms = [timeline.length(caption.from_h, caption.to_h) for _, caption in placed]
    choices = [
        [
            (style.literal(text), round(style.text_px(text, SIZE_PX) + (0 if centred else 5)))
            for text in c.wordings
        ]
        for _, c in placed
    ]
    middles = ((timeline.clipped(c.from_h) + timeline.clipped(c.to_h)) / 2 for _, c in placed)
    return {
        "type": "scatter",
        "mode": "text",
        "x": [timeline.x(hour) for hour in (middles if centred else (c.from_h for _, c in placed))],
        "y": [round(y, 3) for y, _ in placed],
        "text": [
            next((text for text, px in wordings if px <= room * px_per_unit), "")
            for room, wordings in zip(rooms, choices, strict=True)
        ],
        "textposition": "middle center" if centred else "middle right",
        "textfont": {"size": SIZE_PX, "color": style.INK},
        "hoverinfo": "skip",
        "meta": {"rooms": rooms, "wordings": choices},
    }
