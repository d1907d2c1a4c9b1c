"""How a result or a scenario shows itself in a notebook."""

from collections.abc import Callable
from typing import Any, Protocol


class Views(Protocol):
    def summary(self, result: object) -> str: ...
    def to_frame(self, result: object) -> Any: ...
    def to_html(self, result: object) -> str: ...
    def short_repr(self, result: object) -> str: ...


_views: Callable[[], Views]


def show_with(views: Callable[[], Views]) -> None:
    """The tables are built far above the records that they show, so the package hands them in."""
    global _views
    _views = views


class Result:
    def summary(self) -> str:
        """The main figures, as a few lines of text."""
        return _views().summary(self)

    def to_frame(self) -> Any:
        """The main table as a pandas DataFrame."""
        return _views().to_frame(self)

    def _repr_html_(self) -> str:
        return _views().to_html(self)

    def __repr__(self) -> str:
        return _views().short_repr(self)

    def __str__(self) -> str:
        return repr(self)
