"""Notices as pages."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

from jinja2 import Environment, PackageLoader, StrictUndefined

from fgsp._model.errors import plain
from fgsp._reporting.notices.listing import Listing, date_text
from fgsp._reporting.tables.notices import READERS, headline

if TYPE_CHECKING:
    from fgsp._reporting.notices.issue import Notice, Notices


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("fgsp._reporting.notices", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["css"] = lambda text: "".join(f"\\{ord(letter):06x}" for letter in text)
    environment.filters["plain"] = plain
    return environment


def notice_html(notice: Notice, listings: tuple[Listing, ...]) -> str:
    return _environment().get_template("notice.html").render(notice=notice, listings=listings)


def summary_html(result: Notices) -> str:
    template = _environment().get_template("summary.html")
    return template.render(
        result=result, readers=READERS, headline=headline(result), issued=date_text(result.issued)
    )
